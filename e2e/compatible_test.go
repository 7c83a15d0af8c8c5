package e2e

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestOtherSolversFlagsInAnyPosition(t *testing.T) {
	const formula = "p cnf 3 2\n1 0\n-1 -2 0\n"
	f := writeFile(t, "f", formula)
	for _, flags := range []string{
		"-v -v", "--verbose=2", "--time=60", "-t 60", "--seed=7", "--threads=1", "--no-binary", "--binary=false", "--binary=1", "--lrat",
		"--sat", "--unsat", "--default", "--plain", "--shrink=0", "--shrink=3", "--relaxed", "-f", "--force", "-s", "--no-colors",
	} {
		for _, args := range [][]string{append(strings.Fields(flags), "-q", f), append([]string{f, "--quiet"}, strings.Fields(flags)...)} {
			if got := run(t, "", args...); got.code != 10 || !strings.HasPrefix(got.stdout, "s SATISFIABLE\nv 1 -2 ") || got.stderr != "" {
				t.Errorf("%q: %+v", args, got)
			}
		}
	}
	for _, c := range []struct{ stdin, flags, want string }{
		{formula, "-q -n", "s SATISFIABLE\n"},
		{formula, "-q --no-witness", "s SATISFIABLE\n"},
		{"p cnf 1 5\n1 0\n", "-q -f", ""},
		{"p cnf 1 5\n1 0\n", "-q --relaxed", "s SATISFIABLE\nv 1 0\n"},
		{readText(t, formulaFile(t, hardFormula())), "-q --time=0.2", "s UNKNOWN\n"},
	} {
		if got := run(t, c.stdin, strings.Fields(c.flags)...); got.stdout != c.want {
			t.Errorf("%s: %+v", c.flags, got)
		}
	}
	if got := run(t, formula, "--threads=3"); !strings.Contains(got.stdout, "with 3 incarnations") {
		t.Errorf("--threads: %+v", got)
	}
	proof := filepath.Join(t.TempDir(), "p")
	for cause, args := range map[string][]string{
		"no flag -walkinitially": {"--walkinitially", f}, "incarnations": {"--threads=many", f}, "true or false": {"--sat=perhaps", f}, "90s": {"-t", "-1", f},
		"name the proof once": {f, proof, "-proof", proof}, "-proof-format drat": {f, proof, "--lrat", "-proof-format", "drat"},
		"standard output": {f, "-"},
	} {
		expectRefusal(t, run(t, "", args...), cause)
	}
}

func TestTheSecondOperandIsTheProof(t *testing.T) {
	for _, formula := range []string{fourClauses, readText(t, formulaFile(t, generate.Random(1, 3, 60, 400)))} {
		f := writeFile(t, "f.cnf", formula)
		for flags, binary := range map[string]bool{"": true, "--binary=true": true, "--no-binary": false, "--lrat": true, "--lrat --binary=false": false} {
			// A script runs again, and finds the proof of its last run.
			for _, proof := range []string{f + ".proof", f + ".proof", f + "-out", f + "-out"} {
				expectAnswer(t, run(t, "", append(strings.Fields(flags), f, proof)...), 20)
				if got := run(t, "", "check", f, proof); got.code != 0 || strings.Contains(readText(t, proof), "\x00") != binary {
					t.Errorf("%s: %+v", flags, got)
				}
			}
		}
	}
}

func TestTheSecondOperandNeverReplacesAFormula(t *testing.T) {
	f := writeFile(t, "a.cnf", fourClauses)
	for name, content := range map[string]string{
		"b.cnf": fourClauses, "empty.cnf": "", "B.CNF.GZ": "damaged", "plain": "c a comment\n" + fourClauses, "headless": "1 2 0\n-1 0\n",
		"cubes": "a 1 0\na -1 0\n", "weighted": "p wcnf 1 1\n3 1 0\n",
	} {
		other := writeFile(t, name, content)
		for _, args := range [][]string{{f, other}, {"-f", f, other}, {f, other, other}} {
			if expectRefusal(t, run(t, "", args...), "lasolve experiment"); readText(t, other) != content {
				t.Errorf("%s is lost", name)
			}
		}
	}
	expectRefusal(t, run(t, "", f, filepath.Join(t.TempDir(), "mistyped.cnf")), "lasolve experiment")
}

// Lean takes no new variable, and so no step that needs one: these formulas would otherwise get some.
func TestLeansCall(t *testing.T) {
	formulas := []*cnf.Formula{generate.Random(1, 3, 130, 700)}
	for _, family := range []string{"pigeonhole 6", "tseitin 10", "multiplier 4"} {
		input, err := cnf.Read(strings.NewReader(run(t, "", append([]string{"generate"}, strings.Fields(family)...)...).stdout), cnf.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		formulas = append(formulas, &input.Formula)
	}
	for _, f := range formulas {
		proof := writeFile(t, "proof", "")
		got := run(t, "", formulaFile(t, f), proof, "--lrat", "--binary=false", "--quiet", "--shrink=0", "--unsat")
		if _, err := oracle.ReplayLRAT(f, readText(t, proof)); err != nil || got.code != 20 || got.stdout != "s UNSATISFIABLE\n" {
			t.Fatalf("%v; %+v", err, got)
		}
		for line := range strings.Lines(readText(t, proof)) {
			zeros := 0
			for _, word := range strings.Fields(line)[1:] {
				switch n, _ := strconv.Atoi(word); {
				case n == 0:
					zeros++
				case zeros == 0 && max(n, -n) > f.Vars, zeros > 0 && n < 0:
					t.Fatalf("%q has a new variable or a negative hint", line)
				}
			}
		}
	}
}

func TestTuningOptionsAreGroupedAndShowTheirDefaults(t *testing.T) {
	for _, command := range [][]string{{}, {"simplify"}} {
		if got := run(t, "", append(command, "-help-tuning")...); strings.Contains(got.stdout, "Other options") || !strings.Contains(got.stdout, "Simplification:\n") {
			t.Errorf("%q lists:\n%s", command, got.stdout)
		}
	}
	help := strings.Join(strings.Fields(run(t, "", "-help-tuning").stdout), " ")
	for _, want := range []string{"but splitter (default auto)", "(0 to 1000) (default 0)", "by resolution (default true)"} {
		if !strings.Contains(help, want) {
			t.Errorf("no %q", want)
		}
	}
}
