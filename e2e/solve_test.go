package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

var strategies = []string{"pcasso", "portfolio", "splitter", "march", "cube"}

func formulaFile(t *testing.T, f *cnf.Formula) string {
	t.Helper()
	var text strings.Builder
	if err := cnf.Write(&text, f); err != nil {
		t.Fatal(err)
	}
	return writeFile(t, "f.cnf", text.String())
}

// expectAnswer holds the output against the competition's rules, and returns the literals of its v lines.
func expectAnswer(t *testing.T, got outcome, code int) (lits []int) {
	t.Helper()
	var answers []string
	for line := range strings.Lines(got.stdout) {
		switch kind, rest, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " "); {
		case kind == "s":
			answers = append(answers, rest)
		case kind == "v" && len(line) <= 80:
			for word := range strings.FieldsSeq(rest) {
				l, _ := strconv.Atoi(word)
				lits = append(lits, l)
			}
		case kind != "c":
			t.Errorf("a line breaks the rules: %q", line)
		}
	}
	want := map[int][]string{10: {"SATISFIABLE"}, 20: {"UNSATISFIABLE"}, 0: {"UNKNOWN"}}[code]
	if got.code != code || !slices.Equal(answers, want) {
		t.Fatalf("want exit %d and %v, got %+v", code, want, got)
	}
	return lits
}

func expectModel(t *testing.T, got outcome, f *cnf.Formula) {
	t.Helper()
	lits, model := expectAnswer(t, got, 10), cnf.NewModel(f.Vars)
	if len(lits) != f.Vars+1 || lits[f.Vars] != 0 {
		t.Fatalf("the v lines have %d numbers for %d variables", len(lits), f.Vars)
	}
	for _, l := range lits[:f.Vars] {
		model.Set(cnf.FromInt(l))
	}
	if clause, number := model.Violated(f); number != 0 {
		t.Fatalf("the model violates %v", clause)
	}
}

func expectRefusal(t *testing.T, got outcome, cause string) {
	t.Helper()
	if expectAnswer(t, got, 1); !strings.Contains(got.stderr, cause) {
		t.Errorf("the error does not name %q: %s", cause, got.stderr)
	}
}

func TestEveryStrategyAtEverySize(t *testing.T) {
	satisfiable := generate.Waerden(3, 8, 57)
	yes, no := formulaFile(t, satisfiable), formulaFile(t, generate.Waerden(3, 9, 77))
	for _, strategy := range strategies {
		for _, np := range []string{"1", "2", "16"} {
			expectModel(t, run(t, "", "-np", np, "-strategy", strategy, yes), satisfiable)
			got := run(t, "", no, "-np", np, "-strategy", strategy, "-check", "-node-conflicts", "2000")
			if expectAnswer(t, got, 20); !strings.Contains(got.stdout, "proof VERIFIED") || got.stderr != "" {
				t.Errorf("%s at -np %s: %+v", strategy, np, got)
			}
		}
	}
}

func TestRandomFormulasWithRealProcesses(t *testing.T) {
	for seed := range 40 {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			f, proof := oracle.Formula(oracle.Random(seed), 60), filepath.Join(t.TempDir(), "p.drat")
			got := run(t, "", formulaFile(t, f), "-proof", proof, "-np", strconv.Itoa(1+seed%3), "-strategy", strategies[seed%5],
				"-simplify="+strconv.FormatBool(seed%4 == 0), "-share-ticks", "100", "-seed", strconv.Itoa(seed))
			steps, err := os.ReadFile(proof)
			if oracle.Satisfiable(f) {
				if expectModel(t, got, f); err == nil {
					t.Error("a satisfiable formula has a proof file")
				}
			} else if expectAnswer(t, got, 20); oracle.Refutes(f, steps) != nil {
				t.Error(oracle.Refutes(f, steps))
			}
		})
	}
}

func TestInputAsUsersBringIt(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write([]byte("p cnf 1 1\n1 0\n"))
	_ = w.Close()
	for _, c := range []struct {
		input  string
		code   int
		model  []int
		stderr string
	}{
		{"p cnf 2 2\n1 0\n-2 0\n%\n0\n", 10, []int{1, -2, 0}, ""},
		{"\xef\xbb\xbf  P  CNF\t1 1\r\n\r\n+1 0\x1a", 10, []int{1, 0}, ""},
		{zipped.String(), 10, []int{1, 0}, ""},
		{"p cnf 2 3\n1 1 1 0\n2 -2 0 2 0\n", 10, []int{1, 2, 0}, ""},
		{"p cnf 0 0\n", 10, []int{0}, ""},
		{"p cnf 4 1\n-1 0\n", 10, []int{-1, -2, -3, -4, 0}, ""},
		{"p cnf 1 1\n0\n", 20, nil, ""},
		{"p cnf 3 3\n2 0\n1 3 0\n-2 0\n", 20, nil, ""},
		{"p cnf 2 1\n1 0\n-1 0\n", 20, nil, "warning"},
		{"p cnf 2 1\n3 0\n", 10, []int{-1, -2, 3, 0}, "warning"},
		{"1 2 0\n-1 0\n", 10, []int{-1, 2, 0}, "warning"},
		{"p cnf 2 3\n1 0\n", 1, nil, "-relaxed"},
		{"", 1, nil, "empty"},
		{"p cnf 2 1\n1 two 0\n", 1, nil, `"two"`},
		{"p dnf 1 1\n", 1, nil, "dnf"},
		{"p cnf 268435456 1\n1 0\n", 1, nil, "268435455"},
	} {
		got := run(t, c.input, "-")
		said := strings.ReplaceAll(strings.ToLower(got.stderr), ",", "")
		if model := expectAnswer(t, got, c.code); !slices.Equal(model, c.model) || !strings.Contains(said, c.stderr) || c.stderr == "" && said != "" {
			t.Errorf("%q: %+v", c.input, got)
		}
	}
	expectAnswer(t, run(t, "p cnf 2 3\n1 0\n", "-", "-relaxed"), 10)
	if got := run(t, "p cnf 268435455 1\n268435455 0\n", "-quiet", "-no-model", "-"); got.stdout != "s SATISFIABLE\n" {
		t.Errorf("a sparse formula: %+v", got)
	}
}

func TestMistakesOnTheCommandLine(t *testing.T) {
	f, missing := writeFile(t, "f.cnf", "p cnf 2 1\n1 2 0\n"), filepath.Join(t.TempDir(), "no", "such")
	for cause, args := range map[string][]string{
		"name a formula": {}, "name one formula": {f, f}, missing: {missing}, "-np 0": {"-np", "0", f}, "portfolio": {"-strategy", "best", f},
		"90s": {"-timeout", "soon", f}, "-frobnicate": {"-frobnicate", f}, "2 to 256": {"-child-count", "900", f},
		"would overwrite": {"-proof", f, f}, "cannot write": {"-stats", missing, f}, "standard output": {"-proof", "-", f},
		"needs -proof": {"-proof-text", f}, "variable 3": {"-split-vars", "1-3", f},
		"g.cubes:2": {"-cubes-file", writeFile(t, "g.cubes", "a 1 0\na 7 0\n"), f},
	} {
		expectRefusal(t, run(t, "", args...), cause)
	}
}

func TestHelpAndVersion(t *testing.T) {
	if got := run(t, "", "-help"); got.code != 0 || strings.Count(got.stdout, "\n") > 90 || !strings.Contains(got.stdout, "-help-tuning") {
		t.Errorf("-help: %+v", got)
	}
	for flag, want := range map[string]string{"-help-tuning": "-double-la", "-version": "lasolve "} {
		if got := run(t, "", flag); got.code != 0 || !strings.Contains(got.stdout, want) || strings.Contains(got.stdout, "panic") {
			t.Errorf("%s: %+v", flag, got)
		}
	}
}

func TestATimeLimitGivesUnknownWithStatistics(t *testing.T) {
	dir := t.TempDir()
	got := run(t, "", formulaFile(t, hardFormula()), "-timeout", "0.5", "-quiet", "-np", "3", "-stats", dir+"/s.json", "-proof", dir+"/p.drat")
	if expectAnswer(t, got, 0); !strings.Contains(got.stdout, "c the time limit") {
		t.Errorf("no reason is given: %s", got.stdout)
	}
	var stats struct {
		Result       string
		Incarnations int
	}
	content, _ := os.ReadFile(dir + "/s.json")
	if err := json.Unmarshal(content, &stats); err != nil || stats.Result != "UNKNOWN" || stats.Incarnations != 3 {
		t.Errorf("%v: %s", err, content)
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("a part of a proof is left: %v", files)
	}
}

// hardFormula outlasts any test.
func hardFormula() *cnf.Formula { return generate.Random(1, 3, 900, 4500) }

func TestProofFormats(t *testing.T) {
	f, dir := formulaFile(t, generate.Waerden(3, 8, 58)), t.TempDir()
	for name, begins := range map[string]string{"p.drat": "ad", "p.txt": "-123456789d", "p.drat.gz": "\x1f", "p.drat.zst": "\x28", "p.txt.xz": "\xfd"} {
		path := filepath.Join(dir, name)
		expectAnswer(t, run(t, "", f, "-proof", path, fmt.Sprint("-proof-text=", strings.Contains(name, "txt"))), 20)
		if content, _ := os.ReadFile(path); len(content) == 0 || strings.IndexByte(begins, content[0]) < 0 {
			t.Errorf("%s begins with %.8q", name, content)
		}
		if got := run(t, "", "check", f, path); got.code != 0 || !strings.Contains(got.stdout, "s VERIFIED") {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestCubesFromAFile(t *testing.T) {
	for input, want := range map[string]struct {
		code    int
		replies string
	}{
		"p inccnf\n1 0\na -1 0\n":                                 {0, "U"},
		"p inccnf\n1 2 0\na -1 -2 0\na 1 0\n":                     {10, "US"},
		"p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\n":                 {10, "SU"},
		"p inccnf\n1 0\na 0\n-1 0\na 0\n":                         {20, "SU"},
		"p inccnf\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\na 1 0\na -1 0": {20, "UU"},
	} {
		got, replies := run(t, input, "-quiet", "-"), ""
		for line := range strings.Lines(got.stdout) {
			if _, status, ok := strings.Cut(line, "): "); ok {
				replies += status[:1]
			}
		}
		if expectAnswer(t, got, want.code); replies != want.replies {
			t.Errorf("%q: %s", input, got.stdout)
		}
	}
	expectRefusal(t, run(t, "p inccnf\n1 0\na 1 x 0\n", "-"), ":3:")

	f := formulaFile(t, generate.Waerden(3, 9, 77))
	icnf := run(t, "", "cube", "-cubes", "50", f).stdout
	expectAnswer(t, run(t, icnf, "-check", "-np", "3", "-"), 20)
	expectAnswer(t, run(t, "", "-check", "-cubes-file", writeFile(t, "bare", icnf[strings.Index(icnf, "\na ")+1:]), f), 20)
	for _, strategy := range strategies {
		expectAnswer(t, run(t, "", "-check", "-strategy", strategy, "-split-vars", "30-33,40", f), 20)
	}
}

func TestTheIncarnationBinary(t *testing.T) {
	f := formulaFile(t, generate.Waerden(3, 8, 58))
	expectAnswer(t, run(t, "", "-incarnation", filepath.Join(filepath.Dir(binary), "incarnation"), f), 20)
	expectRefusal(t, run(t, "", "-incarnation", "false", f), "no incarnation can run")
	expectRefusal(t, run(t, "", "-incarnation", filepath.Join(t.TempDir(), "missing"), f), "starting an incarnation")
}
