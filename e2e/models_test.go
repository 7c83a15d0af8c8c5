package e2e

import (
	"fmt"
	"math/big"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// expectModels holds the output against the rules, and returns the models that it lists and the count that it ends with.
func expectModels(t *testing.T, got outcome, code int) (models []string, count string) {
	t.Helper()
	lines := strings.Split(strings.TrimSuffix(got.stdout, "\n"), "\n")
	label := "c models "
	if code == 0 || code == 11 {
		label += "at least "
	}
	count, counted := strings.CutPrefix(lines[len(lines)-1], label)
	status := map[int]string{0: "s UNKNOWN", 10: "s SATISFIABLE", 11: "s SATISFIABLE", 20: "s UNSATISFIABLE"}[code]
	if got.code != code || !counted || lines[len(lines)-2] != status {
		t.Fatalf("exit %d, not %d, or a wrong end: %q\n%s", got.code, code, lines[max(0, len(lines)-5):], got.stderr)
	}
	var model string
	for _, line := range lines[:len(lines)-2] {
		switch {
		case strings.HasPrefix(line, "v ") && len(line) < 80:
			if model += line[1:]; strings.HasSuffix(model, " 0") {
				models, model = append(models, strings.TrimSpace(strings.TrimSuffix(model, "0"))), ""
			}
		case !strings.HasPrefix(line, "c ") || model != "":
			t.Fatalf("the line %q is out of place", line)
		}
	}
	slices.Sort(models)
	if model != "" || len(slices.Compact(slices.Clone(models))) < len(models) {
		t.Fatal("a model is cut short or repeated")
	}
	return models, count
}

func TestTheQueensNumbers(t *testing.T) {
	for n, number := range map[int]int{1: 1, 3: 0, 6: 4, 8: 92, 10: 724} {
		f, code := formulaFile(t, generate.Queens(n)), map[bool]int{true: 10, false: 20}[number > 0]
		for mode, listed := range map[string]int{"-all": number, "-count": 0} {
			got := run(t, "", mode, "-np", "3", f)
			if models, count := expectModels(t, got, code); len(models) != listed || count != fmt.Sprint(number) || strings.Contains(got.stdout, "partial") {
				t.Errorf("%s of %d queens lists %d models and counts %s", mode, n, len(models), count)
			}
		}
	}
}

func TestListedModels(t *testing.T) {
	const clause = "p cnf 3 1\n1 2 0\n"
	for _, c := range []struct{ text, flags, models string }{
		{clause, "", "-1 2 -3|-1 2 3|1 -2 -3|1 -2 3|1 2 -3|1 2 3"},
		{clause, "-project 1-2", "-1 2|1 -2|1 2"},
		{clause, "-project 3,1 -assume -2", "1 -3|1 3"},
		{"c p show 2 0\n" + clause + "c p show 1 2 0\n", "-quiet", "-1 2|1 -2|1 2"},
		{"c p show 9 0\n" + clause, "-project 1", "-1|1"},
		{"c p show 0\n" + clause, "", ""},
		{"p cnf 0 0\n", "", ""},
	} {
		want := strings.Split(c.models, "|")
		models, count := expectModels(t, run(t, c.text, append(strings.Fields(c.flags), "-all", "-np", "2", "-")...), 10)
		if !slices.Equal(models, want) || count != fmt.Sprint(len(want)) {
			t.Errorf("%q with %q lists %q and counts %s", c.text, c.flags, models, count)
		}
	}
}

func TestBigAndPartialCounts(t *testing.T) {
	const loose = "p cnf 202 1\n1 2 0\n"
	if _, count := expectModels(t, run(t, loose, "-count", "-np", "1", "-"), 10); count != new(big.Int).Lsh(big.NewInt(3), 200).String() {
		t.Errorf("3 times 2^200 is not %s", count)
	}
	for flags, listed := range map[string]int{"-all": 70, "-all -project 100-190": 70, "-count": 0, "-all -no-model": 0} {
		got := run(t, loose, append(strings.Fields(flags), "-max-models", "70", "-quiet", "-np", "1", "-")...)
		if models, count := expectModels(t, got, 11); len(models) != listed || count != "70" || !strings.Contains(got.stdout, "c the count is partial: -max-models") {
			t.Errorf("%s lists %d models and counts %s, or calls that complete", flags, len(models), count)
		}
	}
	got := run(t, "", "-count", "-timeout", "100ms", "-np", "1", formulaFile(t, hardFormula()))
	if _, count := expectModels(t, got, 0); count != "0" || !strings.Contains(got.stdout, "c the count is partial: the time limit") {
		t.Errorf("after a time-out: %s", got.stdout)
	}
}

func TestAssumptions(t *testing.T) {
	const chain = "p cnf 7 2\n-3 5 0\n-5 7 0\n"
	if lits := expectAnswer(t, run(t, chain, "-assume", "3 -1", "-assume", "2,-4,0", "-np", "2", "-"), 10); !slices.Equal(lits[:5], []int{-1, 2, 3, -4, 5}) {
		t.Errorf("the model is %v", lits)
	}
	for _, c := range []struct{ text, assumed, needed string }{
		{chain, "1 3 -2 -7 3", "3 -7"}, {chain, "-6 1 6", "-6 6"}, {"p cnf 2 2\n1 0\n-1 0\n", "2", "none"},
	} {
		got := run(t, c.text, "-assume", c.assumed, "-quiet", "-np", "2", "-")
		expectAnswer(t, got, 20)
		if line := regexp.MustCompile(`(?m)^c needed assumptions: (.*)$`).FindStringSubmatch(got.stdout); line == nil || line[1] != c.needed {
			t.Errorf("under %s, %s are needed: %s", c.assumed, c.needed, got.stdout)
		}
	}
}

func TestRefusedQuestions(t *testing.T) {
	const plain = "p cnf 3 1\n1 2 0\n"
	file := filepath.Join(t.TempDir(), "file")
	for _, c := range []struct {
		text  string
		flags []string
		cause string
	}{
		{plain, []string{"-all", "-count"}, "choose one"},
		{plain, []string{"-project", "1"}, "-project needs"},
		{plain, []string{"-max-models", "1"}, "-max-models needs"},
		{plain, []string{"-all", "-max-models", "0"}, "whole number"},
		{plain, []string{"-all", "-max-models", "99999999999999999999"}, "whole number"},
		{plain, []string{"-all", "-project", "2-4"}, "-project: variable 4 is out of range"},
		{plain, []string{"-all", "-project", "x"}, `-project: "x"`},
		{plain, []string{"-assume", "1 x"}, `"x" is no literal`},
		{plain, []string{"-assume", "1 0 2"}, `"0" is no literal`},
		{plain, []string{"-assume", "4294967297"}, "is no literal"},
		{plain, []string{"-assume", "-4"}, "literal -4 is out of range"},
		{plain, []string{"-question-timeout", "1s"}, "needs -stream"},
		{plain, []string{"-stream", "-split-vars", "1"}, "about one formula"},
		{plain, []string{"-stream", "-count", "-checkpoint", file}, "only single answers"},
		{plain, []string{"-count", "-check"}, "-count cannot go with -proof"},
		{plain, []string{"-all", "-checkpoint", file}, "would print some models again"},
		{plain, []string{"-all", "-split-vars", "1"}, "-split-vars"},
		{plain + "a 1 0\n", []string{"-all"}, "questions of their own"},
		{plain + "c p show 4 0\n", []string{"-count"}, "variable 4"},
		{"p cnf 5000000 0\n", []string{"-count"}, "-project"},
	} {
		expectRefusal(t, run(t, c.text, append(c.flags, "-np", "1", "-")...), c.cause)
	}
}

func TestAssumptionsGoWithCubesAndSplitVariables(t *testing.T) {
	for seed := range 60 {
		random := oracle.Random(seed)
		f := generate.Random(uint64(seed), 3, 14, 45)
		assumed, rest := oracle.Clause(random, f.Vars, 2), oracle.Clause(random, f.Vars, 2)
		a, b := cnf.Var(1+seed%7), cnf.Var(8+seed%5)
		cubes := [][]cnf.Lit{{a.Pos()}, {a.Neg(), b.Pos()}, {a.Neg(), b.Neg()}}
		var text, want strings.Builder
		text.WriteString("p inccnf\n")
		for clause := range f.Clauses() {
			fmt.Fprintln(&text, strings.Trim(fmt.Sprint(clause), "[]"), 0)
		}
		statusUnder := func(cube []cnf.Lit) string {
			if !oracle.Satisfiable(f, slices.Concat(cube, assumed)...) {
				return "UNSATISFIABLE"
			}
			return "SATISFIABLE"
		}
		for number, cube := range cubes {
			fmt.Fprintln(&text, "a", strings.Trim(fmt.Sprint(cube), "[]"), 0)
			fmt.Fprintf(&want, "c cube %d (line %d): %s\n", number+1, strings.Count(text.String(), "\n"), statusUnder(cube))
			// A clause between the cubes makes the file incremental.
			if number == 0 && seed%2 == 0 {
				f.Add(rest...)
				fmt.Fprintln(&text, strings.Trim(fmt.Sprint(rest), "[]"), 0)
			}
		}
		input, proof, words := writeFile(t, "f.icnf", text.String()), filepath.Join(t.TempDir(), "proof"), strings.Trim(fmt.Sprint(assumed), "[]")
		more := [][]string{nil, {"-check"}, {"-checkpoint", t.TempDir()}}[random.IntN(3)]
		got := run(t, "", append(more, "-quiet", "-np", "2", "-assume", words, "-proof", proof, "-proof-format", []string{"drat", "lrat", "sr"}[seed%3], input)...)
		split := run(t, "", "-assume", words, "-split-vars", "1-6", "-strategy", "march", "-np", "1", formulaFile(t, f))
		if status := "s " + statusUnder(nil) + "\n"; !strings.HasPrefix(got.stdout, want.String()) || !strings.Contains(got.stdout, status) || split.code != got.code {
			t.Fatalf("seed %d: want %s%sgot %+v and %+v", seed, &want, status, got, split)
		}
		if got.code == 10 {
			proof = writeFile(t, "model", got.stdout)
		}
		if checked := run(t, "", "check", "-assume", words, input, proof); checked.code != 0 {
			t.Fatalf("seed %d: %+v", seed, checked)
		}
	}
}
