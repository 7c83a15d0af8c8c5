package experiment

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

func TestMain(m *testing.M) {
	if !slices.Contains(os.Args, supervise.Flag) {
		m.Run()
	} else if supervise.Serve() != nil {
		os.Exit(1)
	}
}

const (
	formula    = "p cnf 2 2\n1 2 0\n-1 0\n"
	giveModel  = "echo s SATISFIABLE; echo v -1 2 0; exit 10"
	claimSat   = "echo s SATISFIABLE"
	claimUnsat = "echo s UNSATISFIABLE; exit 20"
)

// lab is an experiment in a folder of its own, which is the working directory. It starts with the formula in/f.cnf.
type lab struct {
	Options
	t                 testing.TB
	summary, warnings string
	wrong             bool
}

func newLab(t testing.TB) *lab {
	t.Chdir(t.TempDir())
	l := &lab{t: t, Options: Options{Paths: []string{"in"}, Out: "out", Timeout: time.Minute, Repeat: 1, Jobs: 1}}
	l.write("in/f.cnf", formula, 0o600)
	return l
}

func (l *lab) write(path, content string, mode os.FileMode) {
	l.t.Helper()
	_ = os.MkdirAll(filepath.Dir(path), 0o700)
	if err := os.WriteFile(path, []byte(content), mode); err != nil {
		l.t.Fatal(err)
	}
}

// script writes a solver that notes each of its runs in the file "calls".
func (l *lab) script(name, body string) {
	l.write(name, "#!/bin/sh\necho "+name+" >>calls\n"+body+"\n", 0o700)
}

func (l *lab) add(name, body string) {
	l.script(name, body)
	l.Solvers = append(l.Solvers, name+"=./"+name+" {} {seed}")
}

func (l *lab) expect(table string) {
	l.write("known.tsv", table, 0o600)
	l.Expect = []string{"known.tsv"}
}

func (l *lab) try() (err error) {
	var summary, warnings strings.Builder
	l.wrong, err = Run(l.t.Context(), l.Options, &Console{Summary: &summary, Progress: &warnings})
	l.summary, l.warnings = summary.String(), warnings.String()
	return err
}

// run returns the solvers that were called.
func (l *lab) run() string {
	l.t.Helper()
	_ = os.Remove("calls")
	if err := l.try(); err != nil {
		l.t.Fatal(err)
	}
	calls, _ := os.ReadFile("calls")
	return strings.Join(strings.Fields(string(calls)), " ")
}

// check compares a column of a CSV file, its cells joined by blanks.
func (l *lab) check(path, column, want string) {
	l.t.Helper()
	data, _ := os.ReadFile(path)
	records, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil || len(records) == 0 {
		l.t.Fatalf("%s: %v", path, err)
	}
	var cells []string
	for _, record := range records[1:] {
		cells = append(cells, record[slices.Index(records[0], column)])
	}
	if got := strings.Join(cells, " "); got != want {
		l.t.Errorf("%s: got %q, want %q in\n%s", column, got, want, data)
	}
}

const resultsCSV = "out/results.csv"

func TestVerdictOnOneRun(t *testing.T) {
	for body, want := range map[string]string{
		giveModel:                                "SAT checked",
		claimUnsat:                               "UNSAT ",
		claimSat:                                 "SAT unchecked",
		"exit 10":                                "SAT unchecked",
		"echo v 2 0; echo s SATISFIABLE; exit 1": "SAT checked",
		"echo s SATISFIABLE; echo v 1 2 0":       "WRONG ",
		"echo s SATISFIABLE; echo v -1 2 -2 0":   "WRONG ",
		"echo s SATISFIABLE; echo v -1; exit 1":  "CRASH ",
		"echo s UNSATISFIABLE; exit 10":          "WRONG ",
		"echo s UNSATISFIABLE; kill -KILL $$":    "CRASH ",
		"echo s UNSATISFIABLE; exit 139":         "CRASH ",
		"echo s UNKNOWN; exit 1":                 "UNKNOWN ",
		"true":                                   "UNKNOWN ",
		"exit 3":                                 "CRASH ",
	} {
		t.Run(body, func(t *testing.T) {
			l := newLab(t)
			l.add("a", body)
			l.run()
			result, model, _ := strings.Cut(want, " ")
			l.check(resultsCSV, "result", result)
			l.check(resultsCSV, "model", model)
			if l.wrong != (result == "WRONG") || strings.Contains(l.summary, "Unchecked: a") != (model == "unchecked" || result == "UNSAT") {
				t.Errorf("wrong is %v, and the summary\n%s", l.wrong, l.summary)
			}
		})
	}
}

func TestAClaimOfUNSATIsJudgedByItsProof(t *testing.T) {
	const unsatisfiable = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"
	for name, c := range map[string]struct{ formula, command, body, result, proof, summary string }{
		"a liar":         {formula, "{}", "true", "UNSAT", "unchecked", "Unchecked: a gave 1 UNSAT answer"},
		"no file":        {formula, "{} {proof}", "true", "WRONG", "", "wrote no proof"},
		"a pipe":         {formula, "{} {proof}", "mkfifo $2", "WRONG", "", "wrote no proof"},
		"a wrong proof":  {formula, "{} {proof}", "echo 0 >$2", "WRONG", "", "its proof does not hold"},
		"a model":        {formula, "{} {proof}", "echo v -1 2 0 >$2", "WRONG", "", "its proof does not hold"},
		"DRAT":           {unsatisfiable, "{} {proof}", "echo 1 0 0 >$2", "UNSAT", "checked", "1/1    0      1          0"},
		"LRAT in a flag": {unsatisfiable, "{} -p={proof}", `printf '5 1 0 1 2 0\n6 0 5 3 4 0\n' >${2#-p=}`, "UNSAT", "checked", "1/1"},
		"another format": {unsatisfiable, "{} {proof}", "echo pseudo-Boolean proof >$2", "UNSAT", "unchecked", "1/1    0      1          1"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t)
			l.write("in/f.cnf", c.formula, 0o600)
			l.script("a", c.body+"; "+claimUnsat)
			l.Solvers = []string{"a=./a " + c.command}
			// The second time, the verdict comes from the journal.
			for _, calls := range []string{"a", ""} {
				if got := l.run(); got != calls || l.wrong != (c.result == "WRONG") || !strings.Contains(l.summary, c.summary) {
					t.Errorf("called %q, wrong is %v, and the summary\n%s", got, l.wrong, l.summary)
				}
				l.check(resultsCSV, "result", c.result)
				l.check(resultsCSV, "proof", c.proof)
			}
			if page, _ := os.ReadFile("out/report.html"); bytes.Contains(page, []byte(`"unchecked":true`)) != (c.proof == "unchecked") {
				t.Error("the page disagrees")
			}
		})
	}
	l := newLab(t)
	l.write("in/f.cnf", unsatisfiable, 0o600)
	l.add("b", claimSat)
	l.script("a", "echo 1 0 0 >$2; "+claimUnsat)
	l.Solvers = append(l.Solvers, "a=./a {} {proof}")
	l.expect("name\tanswer\nf\tSAT\n")
	l.run()
	if l.check(resultsCSV, "result", "WRONG UNSAT"); !strings.Contains(l.summary, "WRONG: the expected answer") {
		t.Errorf("a proof does not outweigh the table:\n%s", l.summary)
	}
}

func TestAnswersAreComparedWithTheBestEvidence(t *testing.T) {
	for name, c := range map[string]struct{ a, b, expected, want, first string }{
		"agreement":             {claimUnsat, claimUnsat, "?", "UNSAT UNSAT", "3 solvers"},
		"a model refutes":       {claimUnsat, giveModel, "?", "WRONG SAT", "WRONG: a on f.cnf"},
		"claim against claim":   {claimUnsat, claimSat, "?", "WRONG WRONG", "WRONG: a"},
		"expected SAT":          {claimUnsat, claimSat, "SAT", "WRONG SAT", "WRONG: a"},
		"expected UNSAT":        {claimUnsat, claimSat, "UNSAT", "UNSAT WRONG", "WRONG: b"},
		"the table is mistaken": {giveModel, giveModel, "UNSAT", "SAT SAT", "WRONG: the expected answer"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t)
			l.add("a", c.a)
			l.add("b", c.b)
			l.add("spy", "cp out/results.csv early.csv")
			l.expect("\uFEFFname\tclass\tfamily\tanswer\r\nf\tcrafted\ttiny\t" + c.expected + "\r\n")
			l.run()
			l.check("early.csv", "result", c.want)
			l.check(resultsCSV, "result", c.want+" UNKNOWN")
			l.check(resultsCSV, "family", "tiny tiny tiny")
			if !strings.HasPrefix(l.summary, c.first) || l.wrong != (c.first[0] == 'W') {
				t.Errorf("wrong is %v, and the summary\n%s", l.wrong, l.summary)
			}
		})
	}
}

func TestFaultsCostOnlyTheirRows(t *testing.T) {
	l := newLab(t)
	l.Timeout, l.Memory = time.Second, 30<<20
	l.add("hang", "exec yes")
	l.add("eat", "dd if=/dev/zero bs=60M count=1 | sleep 60")
	l.add("crash", "echo out of cheese >&2; kill -KILL $$")
	l.add("vandal", `rm -f "$1"; echo junk >"$1"`)
	l.add("good", `cmp "$1" in/f.cnf || exit 1; echo c splitting seconds: 0.25; `+giveModel)
	l.run()
	l.check(resultsCSV, "result", "TIMEOUT MEMOUT CRASH UNKNOWN SAT")
	l.check(resultsCSV, "splitting_seconds", "    0.250")
	if !strings.Contains(l.summary, "SIGKILL: out of cheese") {
		t.Error(l.summary)
	}
}

func TestSolversShareOnePlainCopy(t *testing.T) {
	l := newLab(t)
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	_, _ = io.WriteString(zip, "c hello\np cnf 2 2\n 1  2 0\nc among the clauses\n-1 0\n%\n0\n")
	_ = zip.Close()
	const name = "a b;$(touch run) {seed}.cnf.gz"
	l.write("more/"+name, packed.String(), 0o600)
	l.write("more/README", "no formula", 0o600)
	l.Paths, l.Out, l.Repeat = []string{"more"}, "more/o u t", 2
	l.add("a", `[ $# = 2 ] && cmp "$1" in/f.cnf || exit 1; echo $2 $(stat -c '%i %y' "$1") >>seen; `+giveModel)
	l.run()
	l.check(l.Out+"/results.csv", "result", "SAT SAT")
	l.check(l.Out+"/results.csv", "instance", name+" "+name)
	seen, _ := os.ReadFile("seen")
	if lines := strings.Split(string(seen), "\n"); lines[0][0] != '1' || lines[1] != "2"+lines[0][1:] {
		t.Errorf("the seeds and copies are\n%s", seen)
	}
	if left, _ := filepath.Glob(l.Out + "/*"); len(left) != 3 {
		t.Errorf("the folder holds %q", left)
	}
}

func TestJobsRunTogether(t *testing.T) {
	l := newLab(t)
	l.Jobs, l.Repeat, l.Timeout = 3, 3, 20*time.Second
	l.add("a", "touch at$2; until [ -e at1 -a -e at2 -a -e at3 ]; do sleep 0.01; done; "+giveModel)
	l.run()
	l.check(resultsCSV, "result", "SAT SAT SAT")
	l.check(resultsCSV, "seed", "1 2 3")
}

func TestOnlyWhatChangedRunsAgain(t *testing.T) {
	l := newLab(t)
	l.add("a", giveModel)
	for _, step := range []struct {
		name           string
		change         func()
		calls, warning string
		rows           string
	}{
		{"first", func() {}, "a", "", "a"},
		{"same", func() {}, "", "", "a"},
		{"touched", func() { l.write("in/f.cnf", formula, 0o600) }, "", "", "a"},
		{"new solver", func() { l.add("b", giveModel) }, "b", "", "a b"},
		{"binary", func() { l.script("b", giveModel+" # new") }, "b", "binary has changed", "a b"},
		{"command", func() { l.Solvers[0] = "a=env ./a {} -config=a.ini" }, "a", "command has changed", "a b"},
		{"wrapped binary", func() { l.script("a", "echo >>log; "+giveModel); l.write("a.ini", "1", 0o600) }, "a", "binary has changed", "a b"},
		{"named file", func() { l.write("a.ini", "22", 0o600) }, "a", "command names has changed", "a b"},
		{"naming its output", func() { l.Solvers[0] += " log" }, "a", "command has changed", "a b"},
		{"output is no input", func() { l.write("log", "", 0o600) }, "", "", "a b"},
		{"formula", func() { l.write("in/f.cnf", "p cnf 2 1\n2 0\n", 0o600) }, "a b", "formula has changed", "a b"},
		{"time limit", func() { l.Timeout *= 2 }, "a b", "limit has changed", "a b"},
		{"memory limit", func() { l.Memory = 1 << 30 }, "a b", "limit has changed", "a b"},
		{"old limits", func() { l.Timeout, l.Memory = l.Timeout/2, 0 }, "", "", "a b"},
		{"more seeds", func() { l.Repeat = 2 }, "a b", "", "a b a b"},
		{"fewer solvers", func() { l.Solvers = l.Solvers[1:] }, "", "does not ask for: 2", "b b"},
	} {
		step.change()
		if calls := l.run(); calls != step.calls || !strings.Contains(l.warnings, step.warning) {
			t.Errorf("%s: called %q, want %q; warnings: %s", step.name, calls, step.calls, l.warnings)
		}
		l.check(resultsCSV, "solver", step.rows)
	}
}

func TestChangeInMidExperimentStopsIt(t *testing.T) {
	for _, victim := range []string{"b", "in/f.cnf"} {
		l := newLab(t)
		l.add("a", "echo >>"+victim)
		l.add("b", giveModel)
		if err := l.try(); err == nil || !strings.Contains(err.Error(), "changed during the experiment") {
			t.Errorf("%s: got %v", victim, err)
		}
		l.check(resultsCSV, "solver", "a")
	}
}

func TestUnreadableFileIsNamedAndTheRestRun(t *testing.T) {
	l := newLab(t)
	l.write("in/cut.cnf", "p cnf 2 2\n2 0\n", 0o600)
	l.add("a", giveModel)
	if err := l.try(); err == nil || !strings.Contains(err.Error(), "cut.cnf") || !strings.Contains(l.summary, "Skipped: in/cut.cnf") {
		t.Errorf("got %v\n%s", err, l.summary)
	}
	l.check(resultsCSV, "instance", "f.cnf")
	l.Relaxed = true
	l.run()
	l.check(resultsCSV, "instance", "cut.cnf f.cnf")
}

func TestFilesOfOneNameStayApart(t *testing.T) {
	l := newLab(t)
	l.write("other/f.cnf", formula, 0o600)
	l.write("other/sub/\xff.cnf", formula, 0o600)
	l.Paths = []string{"in", "other", "./in/f.cnf"}
	l.expect("name\tanswer\nother/f.cnf.xz\tSAT\n")
	l.add("a", giveModel)
	l.run()
	l.check(resultsCSV, "instance", `in/f.cnf other/f.cnf sub/\xff.cnf`)
	l.check(resultsCSV, "expected", " SAT ")
	if calls := l.run(); calls != "" || !strings.Contains(l.warnings, "does not list 2 of the 3") {
		t.Errorf("called %q again; warnings: %s", calls, l.warnings)
	}
}

func TestRefusedBeforeAnythingRuns(t *testing.T) {
	second := func(spec string) func(*lab) { return func(l *lab) { l.Solvers = append(l.Solvers, spec) } }
	for cause, spoil := range map[string]func(*lab){
		`cannot run "./missing"`: second("b=./missing {}"),
		"permission denied":      second("b=in/f.cnf {}"),
		"has no {}":              second("b=./a"),
		"NAME=COMMAND":           second("./a {}"),
		"not closed":             second("b=./a '{}"),
		"two solvers are named":  second("a=./a {}"),
		"no solver":              func(l *lab) { l.Solvers = nil },
		"holds no formula":       func(l *lab) { l.Paths = append(l.Paths, t.TempDir()) },
		"nowhere.cnf":            func(l *lab) { l.Paths = append(l.Paths, "nowhere.cnf") },
		"not a regular file":     func(l *lab) { l.Paths = append(l.Paths, os.DevNull) },
		"no command has a {x}":   func(l *lab) { l.Grids = []string{"x=1,2"} },
		"KEY=VALUE":              func(l *lab) { l.Grids = []string{"x"} },
		"none of the solvers":    func(l *lab) { l.Baseline = "z" },
		"-timeout":               func(l *lab) { l.Timeout = 0 },
		"-jobs":                  func(l *lab) { l.Jobs = 0 },
		"-repeat":                func(l *lab) { l.Repeat = 0 },
		"known.tsv:1":            func(l *lab) { l.expect("f\tSAT\n") },
		"known.tsv:2":            func(l *lab) { l.expect("name\tanswer\nf\tyes\n") },
		"both SAT and UNSAT":     func(l *lab) { l.expect("name\tanswer\nf\tSAT\nf.cnf\tUNSAT\n") },
		"not an experiment's":    func(l *lab) { l.write(resultsCSV, "mine", 0o600) },
	} {
		l := newLab(t)
		l.add("a", giveModel)
		spoil(l)
		if err := l.try(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
		for _, trace := range []string{"calls", "out/" + journalName} {
			if _, err := os.Stat(trace); err == nil {
				t.Errorf("%s: %s exists", cause, trace)
			}
		}
	}
}

// BenchmarkRun gives the whole cost of a run of a solver that does nothing.
func BenchmarkRun(b *testing.B) {
	l := newLab(b)
	for i := range b.N {
		l.write(fmt.Sprint("in/", i, ".cnf"), formula, 0o600)
	}
	l.Solvers = []string{"idle=true {}"}
	b.ResetTimer()
	l.run()
}

func BenchmarkReportOn10000StoredRuns(b *testing.B) {
	l := newLab(b)
	for i := range 499 {
		l.write(fmt.Sprint("in/", i, ".cnf"), formula, 0o600)
	}
	l.Solvers, l.Grids, l.Repeat = []string{"idle=true {n} {}"}, []string{"n=1,2,3,4"}, 5
	e, err := newExperiment(l.Options, func(string) {})
	if err != nil {
		b.Fatal(err)
	}
	out, err := openFolder(l.Out, nil)
	setups := e.plan.Setups(e.plan.Formulas...)
	for i := 0; err == nil && i < len(setups); i++ {
		err = out.journal.Append(store.Run{Setup: setups[i], Result: store.Unsat, Wall: float64(i % 59)})
	}
	if err != nil {
		b.Fatal(err)
	}
	out.close()
	for b.Loop() {
		l.run()
	}
}
