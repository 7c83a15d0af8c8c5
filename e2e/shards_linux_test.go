package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// sharded is an experiment of the solvers a and b on the formulas in/f1.cnf and so on. Its folder is the working directory.
type sharded struct {
	*testing.T
	args []string
}

// The solver notes each call as NAME:FILE. Before it answers, it runs the file "hook" if there is one.
const shardedSolver = `call=$1:$(basename "$2" .cnf); echo $call >>calls
if [ -e hook ]; then . ./hook; fi
echo s UNSATISFIABLE`

func newSharded(t *testing.T, files int) *sharded {
	t.Chdir(t.TempDir())
	s := &sharded{t, []string{"-solver", "a=sh solver a {}", "-solver", "b=sh solver b {}", "in"}}
	s.write("solver", shardedSolver)
	for i := 1; i <= files; i++ {
		s.addFormula(i)
	}
	return s
}

func (s *sharded) addFormula(i int) {
	s.write(fmt.Sprintf("in/f%d.cnf", i), fmt.Sprintf("p cnf %d 1\n%[1]d 0\n", i))
}

func (s *sharded) write(path, content string) {
	s.Helper()
	_ = os.MkdirAll(filepath.Dir(path), 0o700)
	if err := os.WriteFile(path, []byte(content), 0o700); err != nil {
		s.Fatal(err)
	}
}

func (s *sharded) read(path string) string {
	content, _ := os.ReadFile(path)
	return string(content)
}

func (s *sharded) remove(paths ...string) {
	for _, path := range paths {
		if err := os.RemoveAll(path); err != nil {
			s.Fatal(err)
		}
	}
}

// expect runs lasolve experiment, and checks its exit code and what it says.
func (s *sharded) expect(code int, args []string, texts ...string) string {
	s.Helper()
	got := run(s.T, "", append([]string{"experiment"}, args...)...)
	said := got.stdout + got.stderr
	if got.code != code || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(said, text) }) {
		s.Fatalf("%q: want exit %d and %q, got exit %d and\n%s", args, code, texts, got.code, said)
	}
	return said
}

// with returns the arguments of the experiment after the given flags.
func (s *sharded) with(flags string) []string { return append(strings.Fields(flags), s.args...) }

// run returns the calls that the experiment makes under the given flags.
func (s *sharded) run(flags string) string {
	s.Helper()
	s.remove("calls")
	s.expect(0, s.with(flags))
	return strings.Join(strings.Fields(s.read("calls")), " ")
}

func (s *sharded) merge(code int, args string, texts ...string) string {
	s.Helper()
	return s.expect(code, strings.Fields("-merge "+args), texts...)
}

// hang starts a shard, and returns it and its solver's process when that has reached the call.
func (s *sharded) hang(flags, call string) (shard *exec.Cmd, solver int) {
	s.Helper()
	s.write("hook", "if [ $call = "+call+" ]; then rm hook; echo $$ >new; mv new pid; exec sleep 60; fi")
	shard = exec.CommandContext(s.Context(), binary, append([]string{"experiment"}, s.with(flags)...)...)
	if err := shard.Start(); err != nil {
		s.Fatal(err)
	}
	s.await("the call "+call, func() bool {
		solver, _ = strconv.Atoi(strings.TrimSpace(s.read("pid")))
		return solver > 0
	})
	s.remove("pid")
	return shard, solver
}

func (s *sharded) await(what string, done func() bool) {
	s.Helper()
	for start := time.Now(); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			s.Fatal("still waiting for", what)
		}
	}
}

// checkRows compares columns of the results in a folder, with a colon between cells and a blank between rows.
func (s *sharded) checkRows(out, columns, want string) {
	s.Helper()
	records, err := csv.NewReader(strings.NewReader(s.read(out + "/results.csv"))).ReadAll()
	if err != nil || len(records) == 0 {
		s.Fatalf("the results in %s: %v", out, err)
	}
	var rows []string
	for _, record := range records[1:] {
		var cells []string
		for column := range strings.FieldsSeq(columns) {
			cells = append(cells, strings.TrimSuffix(record[slices.Index(records[0], column)], ".cnf"))
		}
		rows = append(rows, strings.Join(cells, ":"))
	}
	if got := strings.Join(rows, " "); got != want {
		s.Errorf("%s in %s:\ngot  %s\nwant %s", columns, out, got, want)
	}
}

// moveTo makes it seem that the runs in a shard's folder were made on another machine.
func (s *sharded) moveTo(machine, folder string) {
	journal := folder + "/runs.jsonl"
	s.write(journal, regexp.MustCompile(`"machine":"[^"]*"`).ReplaceAllLiteralString(s.read(journal), `"machine":"`+machine+`"`))
}

// callsOn lists the calls of both solvers on the numbered formulas.
func callsOn(formulas ...int) string {
	var calls []string
	for _, i := range formulas {
		calls = append(calls, fmt.Sprintf("a:f%d b:f%[1]d", i))
	}
	return strings.Join(calls, " ")
}

// The shares are written out, since a later release has to deal the files in the same way.
func TestShardsDivideTheFilesByContentAndMergeIntoOneReport(t *testing.T) {
	s := newSharded(t, 7)
	for i, want := range []string{callsOn(1, 3, 6), callsOn(2, 4), callsOn(5, 7)} {
		if calls := s.run(fmt.Sprintf("-out out -shard %d/3", i+1)); calls != want {
			t.Errorf("shard %d calls %s, want %s", i+1, calls, want)
		}
	}
	s.checkRows("out/shard-2-of-3", "solver instance", callsOn(2, 4))
	s.remove("in", "solver")
	host, _ := os.Hostname()
	said := s.merge(0, "-out out", "3 of 3 shards complete: 2 solvers, 7 files, 14 runs", "ratios to a", "On "+host+" (14 runs)")
	s.checkRows("out", "solver instance", callsOn(1, 2, 3, 4, 5, 6, 7))
	s.checkRows("out", "machine", strings.TrimSpace(strings.Repeat(host+" ", 14)))

	all := func() string { return s.read("out/runs.jsonl") + s.read("out/results.csv") + s.read("out/report.html") }
	before := all()
	if s.merge(0, "-out out out out/shard-1-of-3 out/shard-2-of-3/runs.jsonl") != said || all() != before {
		t.Error("a second merge, which names shards twice, changes the results")
	}
	s.merge(0, "-out out -baseline b -noise 3s", "ratios to b")
	if page := s.read("out/report.html"); !strings.Contains(page, `"noise":3,`) || strings.Count(page, `"machine":"`+host+`"`) != 14 {
		t.Error("the page lacks the noise or the machines")
	}
}

func TestShardsAgreeWhateverThePathsAndTheirOrder(t *testing.T) {
	s := newSharded(t, 7)
	s.run("-out here -shard 1/3")
	s.run("-out here -shard 3/3")
	s.args = []string{"-solver", "b=sh solver b {}", "-solver", "a=sh solver a {}"}
	for i := 7; i >= 1; i-- {
		s.write(fmt.Sprintf("disk%d/sub/f%[1]d.cnf", i), s.read(fmt.Sprintf("in/f%d.cnf", i)))
		s.args = append(s.args, fmt.Sprint("disk", i))
	}
	s.run("-out there -shard 2/3")
	s.merge(1, "-out out there", "Missing: shards 1, 3 of 3")
	s.remove("there") // Its runs are merged, under names that the next merge does not use.
	if said := s.merge(0, "-out out here"); strings.Contains(said, "Doubled") {
		t.Error(said)
	}
	s.checkRows("out", "solver instance", callsOn(1, 2, 3, 4, 5, 6, 7))
}

func TestFilesOfOneContentAndShardsWithoutAFile(t *testing.T) {
	s := newSharded(t, 1)
	s.write("in/f2.cnf", s.read("in/f1.cnf"))
	if calls := s.run("-out out -shard 2/3") + " " + s.run("-out out -shard 1/3"); calls != callsOn(2, 1) {
		t.Error(calls)
	}
	s.merge(0, "-out out", "3 of 3 shards complete")
	s.expect(0, s.with("-out out -shard 3/3"), "shard 3/3 has no file")
	s.merge(0, "-out out")
	s.checkRows("out", "solver instance", callsOn(1, 2))
}

func TestAKilledShardLosesAndDoublesNothing(t *testing.T) {
	s := newSharded(t, 7)
	const flags, journal = "-out out -shard 2/3", "out/shard-2-of-3/runs.jsonl"
	calls := strings.Fields(callsOn(2, 4))
	shard, _ := s.hang(flags, calls[3])
	s.expect(1, s.with(flags), "another experiment is using it")
	s.write("out/shard-3-of-3/runs.jsonl", `{"format":"lasolve exp`)
	s.merge(1, "-out out", "0 of 3 shards complete", "Missing: shards 1, 3 of 3, with 10 runs to go.", "Unfinished: shard 2 of 3, with 1 run to go.",
		"it awaits shards 1-3 of 3, with 11 runs to go")
	s.checkRows("out", "solver instance", strings.Join(calls[:3], " "))
	if !strings.Contains(s.read("out/report.html"), "Missing: shards 1, 3 of 3") {
		t.Error("the page does not name the missing shards")
	}
	_ = shard.Process.Kill()
	_ = shard.Wait()

	s.remove("out/runs.jsonl", "out/results.csv", "out/report.html")
	whole := s.read(journal)
	torn := whole[:len(whole)-20]
	s.write(journal, torn)
	if s.merge(1, "-out out", "Unfinished: shard 2 of 3, with 2 runs to go."); s.read(journal) != torn {
		t.Error("the merge has changed a shard's journal")
	}
	if resumed := s.run(flags); resumed != strings.Join(calls[2:], " ") {
		t.Errorf("it resumes with %s", resumed)
	}
	if whole = s.read(journal); s.run(flags) != "" || s.read(journal) != whole {
		t.Error("a finished shard runs or stores something")
	}
	s.run("-out out -shard 1/3")
	s.run("-out out -shard 3/3")
	s.merge(0, "-out out")
	s.checkRows("out", "solver instance", callsOn(1, 2, 3, 4, 5, 6, 7))
	if lines := strings.Count(s.read("out/runs.jsonl"), "\n"); lines != 15 {
		t.Errorf("the merged journal has %d lines", lines)
	}
}

func TestASignalThatReachesTheSolverFirstIsNoCrash(t *testing.T) {
	s := newSharded(t, 1)
	shard, solver := s.hang("-out out -shard 1/1", "b:f1")
	_ = syscall.Kill(solver, syscall.SIGTERM)
	s.await("the solver's end", func() bool { return s.read(fmt.Sprintf("/proc/%d/stat", solver)) == "" })
	time.Sleep(50 * time.Millisecond)
	_ = shard.Process.Signal(syscall.SIGTERM)
	_ = shard.Wait()
	s.checkRows("out/shard-1-of-1", "result", "UNSAT")
	s.write("hook", "kill $$")
	s.run("-out out -shard 1/1")
	s.checkRows("out/shard-1-of-1", "result", "UNSAT CRASH")
}

func TestAShardThatRanOnSeveralMachinesCountsOnce(t *testing.T) {
	s := newSharded(t, 2)
	shard, _ := s.hang("-out first -shard 1/1", "b:f2")
	_ = shard.Process.Kill()
	_ = shard.Wait()
	s.moveTo("y", "first/shard-1-of-1")
	for _, out := range []string{"second", "third"} {
		s.run("-shard 1/1 -out " + out)
	}
	s.moveTo("z", "second/shard-1-of-1")
	s.moveTo("x", "third/shard-1-of-1")
	for out, operands := range map[string]string{"up": "first second third", "down": "third second first"} {
		s.merge(0, "-out "+out+" "+operands, "4 runs;", "y (2 runs), z (2 runs)", "leaves out 7 further runs")
		s.checkRows(out, "solver instance machine", "a:f1:y b:f1:y a:f2:z b:f2:z")
	}
	s.merge(1, "-out steps first")
	s.merge(0, "-out steps third second")
	if s.read("steps/results.csv") != s.read("up/results.csv") {
		t.Error("merging in steps gives other results")
	}
	if s.run("-out steps") != "" || s.read("steps/results.csv") != s.read("up/results.csv") {
		t.Error("the command without -shard gives other results than the merge")
	}
	s.expect(0, s.with("-out first -shard 1/1"), "Mixed machines: the runs on 1 file were not all made on one machine, first on f2.cnf")
}

func TestARunThatIsLeftOutStillExposesAWrongAnswer(t *testing.T) {
	s := newSharded(t, 1)
	s.run("-out first -shard 1/1")
	s.write("hook", "echo s SATISFIABLE; echo v -1 0; exit")
	s.expect(2, s.with("-out false -shard 1/1"))
	s.merge(2, "-out x first false", "WRONG: a on f1.cnf (seed 1): the model makes clause 1 false")
	s.write("hook", "echo s SATISFIABLE; echo v 1 0; exit")
	s.run("-out true -shard 1/1")
	s.merge(2, "-out y first true", "says UNSAT, but a gave a model that checks")
	s.checkRows("y", "result", "WRONG WRONG")
}

func TestShardsOfDifferentExperimentsAreRefused(t *testing.T) {
	flags := func(flags ...string) func(*sharded) { return func(s *sharded) { s.args = append(s.args, flags...) } }
	for difference, change := range map[string]func(*sharded){
		"-timeout is 1m0s in the first and 5s in the second":         flags("-timeout", "5"),
		"-memory is not set in the first and 1024 MiB in the second": flags("-memory", "1G"),
		"-repeat is 1 in the first and 2 in the second":              flags("-repeat", "2"),
		"the number of shards is 2 in the first and 3":               flags("-shard", "2/3"),
		`only the second has the solver "d"`:                         flags("-solver", "d=sh solver d {}"),
		`only the first has the solver "a"`:                          func(s *sharded) { s.args = s.args[2:] },
		`the command of solver "a" is "sh solver a {}" in the first`: func(s *sharded) { s.args[1] += " -v" },
		`the binaries of solver "c" differ`:                          func(s *sharded) { s.write("c", "#!/bin/sh\nexit 20\n\n") },
		`the content of "c.ini", which solver "c" reads, differs`:    func(s *sharded) { s.write("c.ini", "22") },
		`only the second has the formula "f3.cnf"`:                   func(s *sharded) { s.addFormula(3) },
		`only the first has the formula "f1.cnf"`:                    func(s *sharded) { s.write("in/f3.cnf", "p cnf 0 0\n"); s.remove("in/f1.cnf") },
		`the content of "f2.cnf" differs`:                            func(s *sharded) { s.write("in/f2.cnf", "p cnf 0 0\n") },
		`-expect gives "f1.cnf" another answer`: func(s *sharded) {
			s.write("known.tsv", "name\tanswer\nf1\tUNSAT\n")
			flags("-expect", "known.tsv")(s)
		},
	} {
		s := newSharded(t, 2)
		s.write("c", "#!/bin/sh\nexit 20\n")
		s.write("c.ini", "1")
		flags("-solver", "c=./c -config=c.ini {}")(s)
		s.run("-out x -shard 1/2")
		change(s)
		s.run("-out y -shard 2/2")
		s.merge(1, "-out out y x", "x/shard-1-of-2/runs.jsonl and y/shard-2-of-", "different experiments: "+difference)
		if _, err := os.Stat("out"); err == nil {
			t.Errorf("%s: the refused merge has written something", difference)
		}
	}
}

func TestAMergeFollowsTheShardsLatestCommand(t *testing.T) {
	s := newSharded(t, 4)
	s.write("log", "")
	s.args[1] += " log"
	// Some runs write the file that the command names, so it is no input that the shards must share.
	s.write("hook", "case $call in a:f1 | a:f2) echo $call >>log; esac")
	both := func() {
		s.run("-out out -shard 1/2")
		s.run("-out out -shard 2/2")
		s.merge(0, "-out out")
	}
	both()
	journal := s.read("out/runs.jsonl")
	if s.merge(0, "-out out"); s.read("out/runs.jsonl") != journal {
		t.Error("a second merge adds to the journal")
	}
	s.write("solver", "exit 10")
	s.args = append(s.args, "-repeat", "2")
	both()
	s.args = append(s.args[2:], "-repeat", "1")
	both()
	s.checkRows("out", "solver result", "b:SAT b:SAT b:SAT b:SAT")
}

func TestShardsCarryOnFromAMerge(t *testing.T) {
	s := newSharded(t, 5)
	s.run("-out out -shard 1/2")
	s.run("-out out -shard 2/2")
	s.addFormula(6)
	s.expect(1, s.with("-out out -shard 1/3"), "out holds shard-1-of-2; keep to 2 shards")
	s.merge(0, "-out out")
	s.remove("out/shard-1-of-2", "out/shard-2-of-2")
	if calls := s.run("-out out -shard 1/3") + s.run("-out out -shard 2/3") + s.run("-out out -shard 3/3"); calls != callsOn(6) {
		t.Errorf("with one more file, the shards call %s", calls)
	}
	s.merge(0, "-out elsewhere out")
	s.checkRows("elsewhere", "solver instance", callsOn(1, 2, 3, 4, 5, 6))
}

func TestAJournalOfVersion1IsResumedAndSharded(t *testing.T) {
	s := newSharded(t, 1)
	s.run("-out out")
	old := regexp.MustCompile(`,"machine":.*}`).ReplaceAllString(strings.Replace(s.read("out/runs.jsonl"), `"version":2`, `"version":1`, 1), "}")
	s.write("out/runs.jsonl", old)
	s.addFormula(2)
	if calls := s.run("-out out"); calls != callsOn(2) {
		t.Errorf("resuming calls %s", calls)
	}
	s.addFormula(3)
	if calls := s.run("-out out -shard 1/2") + s.run("-out out -shard 2/2"); calls != callsOn(3) {
		t.Errorf("the shards call %s", calls)
	}
	s.merge(0, "-out out", "On a machine that is not recorded (2 runs)\n")
	host, _ := os.Hostname()
	s.checkRows("out", "instance machine", strings.ReplaceAll("f1: f1: f2:H f2:H f3:H f3:H", "H", host))
	if !strings.HasPrefix(s.read("out/runs.jsonl"), old) {
		t.Error("the old lines have changed")
	}
}

func TestTheKeptShardOfVersion2Merges(t *testing.T) {
	kept, err := filepath.Abs("../internal/tools/experiment/store/testdata/version2.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	s := newSharded(t, 0)
	s.expect(1, []string{"-merge", "-out", "out", kept}, "On lab1 (1 run): 8 × Xeon", "Skipped: h.cnf:1: no header",
		"Missing: shard 2 of 2, with 2 runs to go", "Unfinished: shard 1 of 2, with 1 run to go")
	s.checkRows("out", "solver instance result seed class family expected machine", "a:f:SAT:2:crafted:tiny:SAT:lab1")
}

func TestAMergeNamesTheFileThatAShardCannotRead(t *testing.T) {
	s := newSharded(t, 1)
	s.write("in/cut.cnf", "p cnf 2 2\n2 0\n")
	s.expect(1, s.with("-out out -shard 1/1"), "Skipped: in/cut.cnf")
	s.merge(1, "-out out", "1 of 1 shards complete", "Skipped: in/cut.cnf", "1 of the 2 files cannot be read")
	s.run("-out out -shard 1/1 -relaxed")
	s.merge(0, "-out out")
}

func TestBadShardsAndMergesAreRefused(t *testing.T) {
	s := newSharded(t, 1)
	for _, shard := range []string{"0/2", "3/2", "1", "1/0", "-1/2", "a/b", "1/2/3", "/"} {
		s.expect(1, s.with("-out out -shard "+shard), "want I/N with I from 1 to N")
	}
	s.run("-out shards -shard 1/1")
	s.run("-out whole")
	journal := s.read("shards/shard-1-of-1/runs.jsonl")
	s.write("damaged/runs.jsonl", journal+"oops\n")
	s.write("later/runs.jsonl", strings.Replace(journal, `"version":2`, `"version":9`, 1))
	s.write("mine/results.csv", "mine")
	for args, cause := range map[string]string{
		"shards":                          "pass -out DIR",
		"-out out":                        "no shard has begun in out",
		"-out out nowhere":                "nowhere: no such file",
		"-out out in":                     "in holds no shard",
		"-out out in/f1.cnf":              "not the journal of an experiment",
		"-out out whole":                  "not the journal of a shard",
		"-out out damaged":                "damaged/runs.jsonl: line 5 is damaged",
		"-out out later":                  "version 9",
		"-out out -baseline z shards":     "none of the solvers",
		"-out out -timeout 5 shards":      "-timeout does not go with -merge",
		"-out mine shards":                "not an experiment's folder",
		"-out shards/shard-1-of-1":        "a shard's own folder",
		"-out shards/shard-1-of-1 shards": "a shard's own folder",
	} {
		s.merge(1, args, cause)
	}
	if _, err := os.Stat("out"); err == nil || s.read("mine/results.csv") != "mine" || s.read("shards/shard-1-of-1/runs.jsonl") != journal {
		t.Error("a refusal has written something")
	}
}
