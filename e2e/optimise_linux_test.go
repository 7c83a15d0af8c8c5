package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func wcnfFile(t *testing.T, hard *cnf.Formula, soft []cnf.Soft) string {
	var text strings.Builder
	words := func(clause []cnf.Lit) string { return strings.Trim(fmt.Sprint(append(clause, 0)), "[]") }
	fmt.Fprintln(&text, "0", hard.Vars, "0")
	for clause := range hard.Clauses() {
		fmt.Fprintln(&text, "h", words(clause))
	}
	for _, s := range soft {
		fmt.Fprintln(&text, s.Weight, words(s.Lits))
	}
	return writeFile(t, "f.wcnf", text.String())
}

// expectCost reads the answer as the MaxSAT Evaluation does, and returns the cost of its model.
func expectCost(t *testing.T, got outcome, code int, hard *cnf.Formula, soft []cnf.Soft) uint64 {
	t.Helper()
	status := map[int]string{10: "SATISFIABLE", 30: "OPTIMUM FOUND"}[code]
	match := regexp.MustCompile(`(?m)^o (\d+)\n(?:c .*\n)*s ` + status + `\nv ([01]*)\n\z`).FindStringSubmatch(got.stdout)
	if got.code != code || match == nil || len(match[2]) != hard.Vars {
		t.Fatalf("want exit %d, got %+v", code, got)
	}
	model := cnf.NewModel(hard.Vars)
	for i, value := range match[2] {
		model.Set(cnf.Var(i+1).Pos() ^ cnf.Lit('1'-value))
	}
	cost := oracle.Cost(hard, soft, model)
	if strconv.FormatUint(cost, 10) != match[1] {
		t.Fatalf("the model costs %d: %+v", cost, got)
	}
	return cost
}

func allSoft(f *cnf.Formula) (hard *cnf.Formula, soft []cnf.Soft) {
	for clause := range f.Clauses() {
		soft = append(soft, cnf.Soft{Lits: clause, Weight: uint64(1 + len(soft)%3)})
	}
	return &cnf.Formula{Vars: f.Vars}, soft
}

func TestMaxSATAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range 12 {
		hard, soft := oracle.Weighted(oracle.Random(seed), 12)
		got := run(t, "", "-np", fmt.Sprint(1+seed%3), fmt.Sprint("-check=", seed%2 == 0), wcnfFile(t, hard, soft))
		if want := oracle.LeastCost(hard, soft); want > cnf.MaxWeight {
			expectAnswer(t, got, 20)
		} else if cost := expectCost(t, got, 30, hard, soft); cost != want {
			t.Errorf("seed %d: got %d; want %d", seed, cost, want)
		}
	}
}

func TestASignalLeavesTheBestModelAndACheckpointGoesOn(t *testing.T) {
	t.Parallel()
	hard, soft := allSoft(generate.Random(1, 3, 200, 3000))
	file, folder := wcnfFile(t, hard, soft), t.TempDir()
	stopped := func(lower string) (outcome, string) {
		b := startSolver(t, nil, "-np", "2", "-checkpoint", folder, "-checkpoint-every", "10ms", file)
		awaitCondition(t, "a lower bound", func() bool {
			saved, _ := os.ReadFile(filepath.Join(folder, "lasolve.optimum"))
			return strings.Contains(b.stdout.String(), "\no ") && strings.Contains(string(saved), `"terms"`)
		})
		send(t, b.Process.Pid, syscall.SIGTERM)
		got := b.finish()
		now := captures(`between (\d+) and`, got.stdout)
		if len(now) != 1 || len(now[0]) < len(lower) || len(now[0]) == len(lower) && now[0] < lower {
			t.Fatalf("the lower bound was %s: %+v", lower, got)
		}
		return got, now[0]
	}
	first, lower := stopped("1")
	cost := expectCost(t, first, 10, hard, soft)
	second, _ := stopped(lower)
	if expectSaid(t, second, "resuming from"); captures(`(?m)^o (\d+)`, second.stdout)[0] != fmt.Sprint(cost) || expectCost(t, second, 10, hard, soft) > cost {
		t.Errorf("the cost was %d: %+v", cost, second)
	}
	for _, other := range []string{wcnfFile(t, hard, soft[1:]), writeFile(t, "f.cnf", fourClauses)} {
		if got := run(t, "", "-checkpoint", folder, other); got.code != 1 || !strings.Contains(got.stderr, "of another formula") {
			t.Errorf("%+v", got)
		}
	}
}

func TestTheKeptCheckpointOfAnOptimisationOpens(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../internal/command/checkpoint/testdata/optimum-1")); err != nil {
		t.Fatal(err)
	}
	problem := filepath.Join(folder, "problem.wcnf")
	fresh, resumed := run(t, "", problem), run(t, "", "-checkpoint", folder, problem)
	costs, resumedCosts := captures(`(?m)^o (\d+)`, fresh.stdout), captures(`(?m)^o (\d+)`, resumed.stdout)
	if !regexp.MustCompile(`with [1-9]\d* cores`).MatchString(resumed.stdout) || resumed.code != 30 || costs[len(costs)-1] != resumedCosts[len(resumedCosts)-1] || len(filesIn(t, folder)) != 1 {
		t.Errorf("%+v\n%+v", fresh, resumed)
	}
}

// The one core of this problem is a hard refutation.
func oneHardCore() (hard *cnf.Formula, soft []cnf.Soft) {
	f := generate.Waerden(3, 10, 97)
	hard = &cnf.Formula{}
	excuse := cnf.Var(f.Vars + 1).Pos()
	for clause := range f.Clauses() {
		hard.Add(append(clause, excuse)...)
	}
	return hard, []cnf.Soft{{Lits: []cnf.Lit{excuse.Not()}, Weight: 7}}
}

func TestAnOptimisationOutlivesAnIncarnation(t *testing.T) {
	t.Parallel()
	hard, soft := oneHardCore()
	b := startSolver(t, nil, "-np", "8", "-check", wcnfFile(t, hard, soft))
	send(t, b.incarnations(1, 5)[0], syscall.SIGKILL)
	if got := b.finish(); expectCost(t, got, 30, hard, soft) != 7 || !strings.Contains(got.stdout, "VERIFIED") {
		t.Errorf("%+v", got)
	}
}

func TestAJoinerWorksOnAnOptimisation(t *testing.T) {
	t.Parallel()
	hard, soft := oneHardCore()
	stats := filepath.Join(t.TempDir(), "stats.json")
	master := coordinate(t, nil, "-stats", stats, wcnfFile(t, hard, soft))
	joiner := startJoiner(t, master.joinArgs("-np", "1")...)
	expectCost(t, master.finish(), 30, hard, soft)
	if expectExit(t, joiner, 0, ""); !regexp.MustCompile(`(?s)"lower": 7,.*"search": (0\.0*)?[1-9][^{]*\]`).MatchString(readText(t, stats)) {
		t.Error(readText(t, stats))
	}
}

func TestTheLinesOfOptimisingAndExplaining(t *testing.T) {
	runScripts(t, map[string]string{
		"WCNF": `
			printf 'p wcnf 2 3 9\n9 1 2 0\n3 -1 0\n2 -2 0\n' | gzip >old.gz; exits 30 lasolve -q old.gz; [ "$(tail -n 3 out)" = $'o 2\ns OPTIMUM FOUND\nv 01' ]
			exits 30 lasolve -q -assume -2 -every-model <old.gz; [ "$(cat out)" = $'o 3\nv 10\ns OPTIMUM FOUND\nv 10' ]
			printf 'h 1 0\nh -1 0\n1 1 0\n' >u.wcnf; exits 20 lasolve -q u.wcnf; [ "$(cat out)" = 's UNSATISFIABLE' ]
			: >e.wcnf; exits 30 lasolve -q e.wcnf; has out 'o 0'
			exits 1 lasolve -q -proof p u.wcnf; has err 'proof file'; [ ! -e p ]
			refused 'needs an objective' lasolve -q -every-model s.cnf`,
		"OPB": `
			printf 'min: -3 x1 -4 x2 -5 x3 ;\n+2 x1 +3 x2 +4 x3 <= 6 ;\n' >k.opb; exits 30 lasolve -q k.opb; [ "$(tail -n 3 out)" = $'o -8\ns OPTIMUM FOUND\nv x1 -x2 x3' ]
			sed -i 's/min/max/; s/ -/ +/g' k.opb; exits 30 lasolve -q -check k.opb; has out 'o 8'
			printf '+2 x1 +3 x2 = 3 ;\n' >d.opb; exits 10 lasolve -q d.opb; [ "$(cat out)" = $'s SATISFIABLE\nv -x1 x2' ]
			printf '+1 x3 >= 0 ;\n+1 x1 >= 1 ;\n' >>d.opb; exits 20 lasolve -q -check d.opb; exits 20 lasolve explain d.opb; has out 'v 1 3 0'
			printf '+1 x1 x2 >= 1 ;\n' >n.opb; exits 1 lasolve n.opb; [ "$(cat out)" = 's UNSUPPORTED' ]; has err 'n.opb:1: '`,
		"cores": `
			printf 'c rules\np cnf 4 5\n1 2 0\n4 0\nk 2 -1 -2 -3 0\n\n3 0 -4 1 2 3 0\n' >f.cnf; exits 20 lasolve explain -quiet -check f.cnf
			has out 'c clause 1, line 3: 1 2 0'; has out 'c constraint 3, line 5'; has out 'c clause 4, line 7: 3 0'; has out 'v 1 3 4 0'; has out VERIFIED
			printf 'p gcnf 2 4 7\n{0} 1 2 0\n{7} -1 0\n{3} 1 -2 2 0\n{7} -2 0\n' >f.gcnf; exits 20 lasolve explain f.gcnf; has out 'v 7 0'
			printf '5 1 0\nh 1 0\n5 2 0\nh -1 0\n' >f.wcnf; exits 20 lasolve explain f.wcnf; has out 'v 2 4 0'
			exits 0 lasolve explain -timeout 0.2s hard.cnf; has out 's UNKNOWN'`,
		"a core that is cut short": `
			lasolve explain search.cnf >out & await has out 'c a core of' >/dev/null; kill $!; ended 21 $!
			has out 'may not be minimal'; { echo "p cnf 58 0"; sed -n 's/^c clause.*: //p' out; } >core.cnf; exits 20 lasolve core.cnf`,
		"backbones": `
			printf 'p cnf 4 3\n1 2 0\n1 -2 0\n-1 -3 0\n' >f.cnf; exits 10 lasolve explain -quiet -backbone f.cnf; [ "$(cat out)" = $'b 1\nb -3\nb 0\ns SATISFIABLE' ]
			exits 10 lasolve explain f.cnf; has out 'no clauses conflict'; exits 20 lasolve explain -backbone u.cnf; has out 'v 1 2 3 4 0'`,
	})
}
