package e2e

import "testing"

func TestAnOutputDestroysNothing(t *testing.T) {
	runScripts(t, map[string]string{
		"an input under any name": `
			cp u.cnf a.cnf; ln a.cnf hard-link; ln -s a.cnf link; mkdir -p d/e; ln -s d/e deep
			for flag in -proof -stats -report; do refused "would overwrite" lasolve $flag a.cnf - <a.cnf; done
			for name in a.cnf hard-link link deep/../../a.cnf; do
				for command in simplify cube; do refused "would overwrite" lasolve $command -o $name - <a.cnf; done
				refused "would overwrite" lasolve check a.cnf u.drat -core $name
			done
			refused "would overwrite" lasolve check u.cnf - -lrat u.drat <u.drat
			for command in "" simplify cube estimate; do exits 1 sh -c "lasolve $command a.cnf >>a.cnf"; done
			cmp a.cnf u.cnf
			mkfifo ff; refused "would overwrite" lasolve -proof ff ff`,
		"the files of a cluster": `
			echo '# none' >hosts; echo secret >creds
			refused "would overwrite hosts" lasolve -hostfile hosts -report hosts u.cnf
			refused "would overwrite token" lasolve -listen 127.0.0.1:0 -token-file token -stats ./token u.cnf
			refused "would overwrite creds" lasolve -nats 127.0.0.1:0 -nats-creds creds -proof creds u.cnf
			NATS_NKEY=creds refused "would overwrite creds" lasolve -nats 127.0.0.1:0 -stats creds u.cnf
			ln -s made link; exits 20 lasolve -listen 127.0.0.1:0 -token-file link u.cnf; [ -L link -a -s made ]`,
		"only a formula replaces a formula": `
			lasolve generate -o packed.xz queens 4; lasolve cube -o cubes s.cnf; echo '1 -2 0' >bare.cnf
			{ printf 'c %0100000d\nMy encoding\n' 0; cat u.cnf; } >prose; printf '\xff\xfep\0 \0c\0n\0f\0 \0' >utf16
			for victim in s.cnf packed.xz cubes bare.cnf prose utf16; do
				cp $victim before
				for flag in -proof -stats -report; do refused "overwrite a formula" lasolve $flag $victim u.cnf; done
				refused "overwrite a formula" lasolve check u.cnf u.drat -lrat $victim
				refused "overwrite a formula" lasolve simplify -map $victim u.cnf
				cmp $victim before
			done
			exits 0 lasolve check u.cnf u.drat -core s.cnf; cmp s.cnf u.cnf
			for again in 1 2; do exits 20 lasolve -proof-text -proof p -stats s -report r search.cnf; done`,
		"a formula that comes during the run": `
			mkfifo ff; lasolve -proof p ff >out 2>err &
			exec 3>ff; cp s.cnf p; cat u.cnf >&3; exec 3>&-
			ended 20 $!; cmp p s.cnf; proves u.cnf p.*.kept`,
		"two outputs in one file": `
			ln -s x link; ln -s . here; touch y; ln y z
			for other in $PWD/x link here/x; do
				refused "would overwrite x" lasolve -proof x -stats $other u.cnf
				refused "would overwrite x" lasolve simplify -o x -map $other u.cnf
				refused "would overwrite x" lasolve check u.cnf u.drat -lrat x -core $other
			done
			refused "would overwrite y" lasolve -stats y -report z u.cnf
			refused "would overwrite y" lasolve -stats y -report /dev/fd/3 u.cnf 3>y
			refused "standard output" lasolve simplify -map out u.cnf
			[ ! -e x ]`,
		"the checkpoint's files": `
			mkdir saved; ln -s saved link; ln -s saved/lasolve.base dangling
			for name in link/lasolve.state dangling; do refused "a file of the checkpoint" lasolve -checkpoint saved -report $name u.cnf; done
			cp u.cnf saved/lasolve.part; refused "a file of the checkpoint" lasolve -checkpoint saved - <saved/lasolve.part
			exits 20 lasolve -checkpoint new -stats new/s.json -proof new/p search.cnf; proves search.cnf new/p; has new/s.json UNSAT`,
		"an experiment's files": `
			experiment() { lasolve experiment -out o -solver 'a=lasolve -np 1 {}' "$@"; }
			exits 0 experiment u.cnf
			chmod 600 o/report.html; mv o/report.html page; ln -s ../page o/report.html
			exits 0 experiment u.cnf; [ -L o/report.html -a $(stat -c %a page) = 600 ]
			mkdir o/.plain; cp u.cnf o/.plain; refused "the experiment removes" experiment o/.plain/u.cnf
			printf 'name\tanswer\nu\tUNSAT\n' >o/results.csv; refused "would overwrite" experiment -expect o/results.csv u.cnf
			cp s.cnf page; refused "overwrite a formula" experiment u.cnf`,
		"a log": `
			ln -s /proc/self/fd/2 e; echo earlier >run.log
			for name in e run.log; do exits 20 sh -c "lasolve -stats $name u.cnf 2>>run.log"; done
			exec 3>>run.log; exits 20 lasolve -stats /proc/$$/fd/3 u.cnf
			has run.log earlier; [ -L e -a $(grep -c '"result"' run.log) = 3 ]`,
		"a descriptor": `
			exec 3>f 4<f; exits 20 lasolve -proof /dev/fd/3 u.cnf; proves u.cnf - <&4
			exec 3>g; echo before >&3; lasolve generate -o /dev/fd/3 queens 1; echo after >&3
			[ "$(cat g)" = "$(echo before; lasolve generate queens 1; echo after)" ]
			exec 3>h; exits 0 lasolve -timeout 0.5 -proof /dev/fd/3 hard.cnf; [ ! -s h ]
			exec 3<>gone 4<gone; rm gone; exits 20 lasolve -proof /dev/fd/3 u.cnf; proves u.cnf - <&4
			refused "not open for writing" lasolve -proof /dev/fd/3 u.cnf 3<f
			refused "is not open" lasolve -proof /dev/fd/3 u.cnf 3>&-`,
		"a file that the caller holds": `
			for old in "" "an older and much longer content"; do
				printf "$old" | tee p >s; exec 3<p 4<s
				exits 20 lasolve -proof p -stats s u.cnf 3<&- 4<&-
				proves u.cnf - <&3; cmp - s <&4; has s UNSAT
			done
			echo old >p; exec 3<p; exits 0 lasolve -timeout 0.5 -proof p hard.cnf; [ -z "$(cat <&3)" ]
			exec 3<&-; echo old >p; ln p backup; exits 20 lasolve -proof p u.cnf; [ "$(cat backup)" = old ]; no_drafts`,
		"standard output": `
			ln -s /proc/self/fd/1 o
			for name in - o out; do
				for flag in -core -lrat; do refused "standard output" lasolve check u.cnf u.drat $flag $name; done
				for flag in -proof -stats -report; do refused "standard output" lasolve $flag $name u.cnf; done
			done
			lasolve simplify -o g.cnf -map - s.cnf >map; has map "lasolve map"; [ ! -e ./- ]
			echo earlier >log; lasolve generate -o o queens 1 >>log; has log earlier; has log "p cnf"`,
		"modes and links": `
			echo old >p; chmod 600 p; exits 20 lasolve -proof p u.cnf; [ $(stat -c %a p) = 600 ]; proves u.cnf p
			chmod 664 p; exits 20 lasolve -checkpoint saved -proof p search.cnf; [ $(stat -c %a p) = 664 ]; proves search.cnf p
			chmod 444 p; refused read-only lasolve -proof p u.cnf; refused read-only lasolve generate -o p queens 4
			mkdir d; ln -s target d/link; ln -s d/link link; exits 20 lasolve -proof link u.cnf; [ -L link -a -L d/link ]; proves u.cnf d/target
			ln -s loop loop; refused "symbolic links" lasolve -proof loop u.cnf; refused folder lasolve -proof d u.cnf
			long=$(printf %0255d 0); exits 20 lasolve -proof $long u.cnf; proves u.cnf $long`,
	})
}

func TestAFinishedAnswerIsKept(t *testing.T) {
	runScripts(t, map[string]string{
		"a folder vanishes": `
			mkfifo ff
			vanishing() { mkdir d; { exec 3>ff; rm -r d; cat $1 >&3; } & lasolve "${@:2}" ff; }
			exits 10 vanishing s.cnf -stats d/s -report d/r; has out "s SATISFIABLE"; has out "v "
			has err "statistics are not saved: cannot write d/s"; has err "report is not saved: cannot write d/r"
			exits 20 vanishing u.cnf -proof d/p; has err "kept as $TMPDIR/p."; proves u.cnf $TMPDIR/p.*.kept`,
		"the checkpoint's folder vanishes": `
			lasolve generate -o f.cnf waerden 3 9 77
			printf '#!/bin/sh\nuntil [ -e go ]; do sleep 0.01; done; exec lasolve "$@"\n' >late; chmod +x late
			lasolve -incarnation ./late -checkpoint d -proof p -check f.cnf >out 2>err &
			await test -e d/lasolve.state; rm -r d; touch go
			ended 20 $!; proves f.cnf p`,
	})
}

func TestEveryOutputIsCompressedByItsExtension(t *testing.T) {
	runScripts(t, map[string]string{
		"gzip": `
			lasolve generate -o g.cnf.GZ queens 4; gzip -dc <g.cnf.GZ | cmp - <(lasolve generate queens 4)
			lasolve cube -o c.gz u.cnf; lasolve simplify -o b.gz -map m.gz s.cnf
			lasolve check u.cnf u.drat -lrat l.gz -core k.gz
			exits 20 lasolve -proof p.gz -stats s.gz -report r.gz u.cnf
			gzip -t {c,b,m,l,k,p,s,r}.gz; proves u.cnf p.gz
			exits 10 sh -c 'lasolve b.gz | lasolve extend -map m.gz s.cnf -'`,
		"the others": `
			for ext in xz lzma zst; do lasolve generate -o g.$ext queens 4; lacks <(head -c 5 g.$ext) "p cnf"; exits 10 lasolve g.$ext; done
			refused bzip2 lasolve generate -o g.bz2 queens 4; refused bzip2 lasolve -stats s.bz2 u.cnf; [ ! -e g.bz2 ]`,
	})
}

func TestAnOutputKeepsTheVariablesOfItsInput(t *testing.T) {
	runScripts(t, map[string]string{
		"cube": `
			printf 'p cnf 5 1\n1 2 0\n' >f.cnf; lasolve cube -o f.icnf f.cnf
			exits 10 lasolve f.icnf; grep -qE '^v( -?[1-5]){5} 0$' out; proves f.cnf out`,
		"simplify and extend": `
			printf 'p cnf 5 1\n1 2 0\n' >f.cnf; lasolve simplify -o g.cnf -map m f.cnf
			exits 10 sh -c 'lasolve g.cnf | lasolve extend -map m -'; grep -qE '^v( -?[1-5]){5} 0$' out`,
		"core": `
			sed 's/cnf 2/cnf 5/' u.cnf >f.cnf; lasolve check f.cnf u.drat -core core; has core "p cnf 5 4"`,
	})
}

func TestNoEarlierFileStandsAsTheResult(t *testing.T) {
	runScripts(t, map[string]string{
		"a proof": `
			exits 20 lasolve u.cnf p; [ -s p ]; exits 10 lasolve s.cnf p; [ ! -e p ]
			exits 20 lasolve u.cnf p; exits 0 lasolve -timeout 0.2 -proof p hard.cnf; [ ! -e p ]
			exits 20 lasolve u.cnf p; refused "no such file" lasolve missing.cnf p; proves u.cnf p`,
		"the outputs of check": `
			exits 0 lasolve check u.cnf u.drat -lrat l -core k; [ -s l -a -s k ]
			exits 1 lasolve check s.cnf u.drat -lrat l -core k; [ ! -e l -a ! -e k ]`,
	})
}
