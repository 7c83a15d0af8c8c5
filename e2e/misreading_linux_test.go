package e2e

import "testing"

func TestNoCommandMisreadsItsInput(t *testing.T) {
	const everywhere = `
		everywhere() {
			for command in "" -f -count "check u.drat" simplify cube estimate; do
				[[ $2 != *.wcnf || ${command#-f} ]] || continue
				set -- "$1" "$2" $command; refused "$1" lasolve ${3:-} "$2" ${4:-}
			done
			exits 1 lasolve experiment -out "o$2" -solver 'a=lasolve {}' "$2"; has err "$1"
		}
	`
	runScripts(t, map[string]string{
		"MaxSAT": everywhere + `
			printf '1 1 0\n1 -1 0\n' | tee soft >s.wcnf; everywhere MaxSAT s.wcnf; refused MaxSAT lasolve <soft
			refused "name one formula" lasolve u.cnf soft`,
		"cut short": everywhere + `
			printf 'p cnf 1 2\n1 0\n' >f.cnf; everywhere "1 of the 2 clauses" f.cnf`,
		"clauses after the end mark": everywhere + `
			printf 'p cnf 1 1\n1 0\n%%\n0\n-1 0\n' >f.cnf; everywhere "f.cnf:5: " f.cnf; refused "f.cnf:5: " lasolve -stream -q f.cnf`,
		"variables from 0": everywhere + `
			printf 'p cnf 3 2\n0 1 0\n1 2 0\n' >f.cnf; everywhere "f.cnf:2: " f.cnf; has err "variables start at 1"
			refused "variables start at 1" lasolve -stream -q f.cnf`,
		"no closing zeros": everywhere + `
			printf 'p cnf 2 3\n1 2\n-1\n-2\n' >f.cnf; everywhere "zeros are missing" f.cnf; lacks err relaxed
			refused "zeros are missing" lasolve -relaxed f.cnf`,
	})
}

func TestNoFlagIsMistaken(t *testing.T) {
	runScripts(t, map[string]string{
		"switches of other solvers": `
			for flag in --report=false --report=true --stats=1 --stats=0; do refused "no switch" lasolve $flag u.cnf; done
			for flag in --stats --report -proof -checkpoint; do refused "looks like a flag" lasolve $flag -q u.cnf; done
			refused "looks like a flag" lasolve generate -o -shuffle queens 4
			for name in false true 0 1 -q -shuffle; do [ ! -e ./$name ]; done
			exits 20 lasolve -stats ./1 -assume -1 u.cnf; has 1 UNSAT`,
		"tuning is no feature": `
			refused "explain -backbone" lasolve -backbone s.cnf; refused "cost of WCNF" lasolve -minimize s.cnf`,
		"--plain": `
			lasolve generate -o f.cnf pigeonhole 5
			greatest() { tr -d 'd-' <p | tr ' ' '\n' | sort -n | tail -n 1; }
			exits 20 lasolve --factor=false --no-binary f.cnf p; [ $(greatest) -gt 30 ]
			exits 20 lasolve --plain --factor=false --no-binary f.cnf p; [ $(greatest) -le 30 ]; proves f.cnf p`,
		"LASOLVE_NP": `
			LASOLVE_NP=3 exits 20 lasolve u.cnf; has out "with 3 incarnations"
			LASOLVE_NP=3 exits 20 lasolve -np 1 u.cnf; has out "with 1 incarnations"
			LASOLVE_NP=many refused 'LASOLVE_NP is "many"' lasolve u.cnf`,
		"LASOLVE_FLAGS": `
			LASOLVE_NP=1 LASOLVE_FLAGS="-np 3 -stats 'my stats'" exits 20 lasolve u.cnf; has "my stats" '"incarnations": 3'
			LASOLVE_FLAGS="-np 3" exits 20 lasolve -np 1 u.cnf; has out "with 1 incarnations"
			LASOLVE_FLAGS=-check exits 0 lasolve check u.cnf u.drat
			LASOLVE_FLAGS=-chek refused "LASOLVE_FLAGS: there is no flag -chek" lasolve u.cnf
			LASOLVE_FLAGS=p refused "LASOLVE_FLAGS" lasolve u.cnf`,
		"nobody joins": `
			exits 1 lasolve -np 0 -listen 127.0.0.1:0 -token-file token -join-timeout 0.3 search.cnf; has err "no machine has joined for 300ms"`,
	})
}

// The assumption makes a definition the reason of a unit, and checkers ignore its deletion.
func TestSymmetryIsProvedUnderAnAssumption(t *testing.T) {
	runScripts(t, map[string]string{
		"a perfect matching of K7": `
			edge() { local a=$(($1 < $2 ? $1 : $2)) b=$(($1 < $2 ? $2 : $1)); echo $((a * (13 - a) / 2 + b - a)); }
			for v in {0..6}; do
				edges=($(for w in {0..6}; do [ $v = $w ] || edge $v $w; done)); echo "${edges[*]} 0"
				for i in {0..5}; do for ((k = i + 1; k < 6; k++)); do echo "-${edges[i]} -${edges[k]} 0"; done; done
			done >f.cnf
			exits 20 lasolve -np 1 -assume 1 -proof p f.cnf; has out "broke symmetries"; exits 0 lasolve check -assume 1 f.cnf p`,
	})
}
