package e2e

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// dialogue asks a stream one question at a time.
type dialogue struct {
	*background
	pipe    *os.File
	formula cnf.Formula
	// read is how much of the output has been taken.
	read int
}

func startDialogue(t *testing.T, start func(stdin io.Reader) *background) *dialogue {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	d := &dialogue{background: start(reader), pipe: writer}
	t.Cleanup(func() { _ = writer.Close() })
	return d
}

func streamWith(t *testing.T, args ...string) *dialogue {
	return startDialogue(t, func(stdin io.Reader) *background { return startSolver(t, stdin, append(args, "-stream")...) })
}

func dimacsLine(lits []cnf.Lit) (line string) {
	for _, l := range lits {
		line += l.String() + " "
	}
	return line + "0\n"
}

func (d *dialogue) put(step oracle.Step) {
	var text strings.Builder
	for clause := range step.Clauses.Clauses() {
		d.formula.Add(clause...)
		text.WriteString(dimacsLine(clause))
	}
	if _, err := d.pipe.WriteString(text.String() + "a " + dimacsLine(step.Assumed)); err != nil {
		d.t.Fatal(err)
	}
}

// answer returns the next one: a model, or else the failed assumptions.
func (d *dialogue) answer() (model cnf.Model, lits []cnf.Lit) {
	d.t.Helper()
	var status string
	awaitCondition(d.t, "an answer", func() bool {
		for line := range strings.Lines(d.stdout.String()[d.read:]) {
			if !strings.HasSuffix(line, "\n") {
				break
			}
			d.read += len(line)
			switch words := strings.Fields(line); {
			case words[0] == "c":
			case words[0] == "s" && status == "":
				status = words[1]
			case words[0] != map[string]string{"SATISFIABLE": "v", "UNSATISFIABLE": "f"}[status]:
				d.t.Fatalf("%q follows the status %q; %s", line, status, &d.stderr)
			default:
				for _, word := range words[1:] {
					if word == "0" {
						return true
					}
					lits = append(lits, cnf.FromInt(noError(strconv.Atoi(word))))
				}
			}
		}
		return false
	})
	if status == "SATISFIABLE" {
		model = cnf.NewModel(len(lits))
		for _, l := range lits {
			model.Set(l)
		}
	}
	return model, lits
}

func (d *dialogue) check(steps ...oracle.Step) {
	d.t.Helper()
	for _, step := range steps {
		d.put(step)
		model, failed := d.answer()
		if err := oracle.Judge(&d.formula, step.Assumed, model, failed); err != nil {
			d.t.Fatal(err)
		}
	}
}

// hardStep is refuted in about a second, under its selector.
func hardStep(seed uint64, first cnf.Var) (step oracle.Step) {
	f := generate.Shuffle(seed, generate.Waerden(3, 10, 97))
	for clause := range f.Clauses() {
		for i, l := range clause {
			clause[i] = l.On(first + l.Var())
		}
		step.Clauses.Add(append(clause, first.Neg())...)
	}
	step.Assumed = []cnf.Lit{first.Pos()}
	return step
}

func (d *dialogue) expectFailure(step oracle.Step) {
	d.t.Helper()
	if model, failed := d.answer(); model != nil || len(failed) != 1 || failed[0] != step.Assumed[0] {
		d.t.Fatalf("got the failed assumptions %v, want %v", failed, step.Assumed)
	}
}

func (d *dialogue) endRefuted() {
	d.t.Helper()
	_ = d.pipe.Close()
	got := d.finish()
	if got.code != 20 || strings.Contains("\n"+got.stdout[d.read:], "\ns ") {
		d.t.Fatalf("want exit 20 and no more answers, got %+v", got)
	}
}

var alwaysHard = []string{"-easy-conflicts", "2", "-alone-ticks", "0", "-auto-warmup", "100", "-share-ticks", "300"}

func TestAStreamAnswersEachQuestionBeforeTheNext(t *testing.T) {
	nats := startNATS(t, "")
	for seed, args := range [][]string{{"-np", "1"}, {"-np", "3"}, {"-deterministic"}, {"-nats", nats.ClientURL()}, {"-strategy", "portfolio", "-quiet"}, {"-http", "0"}} {
		for _, tuning := range [][]string{nil, alwaysHard} {
			d := streamWith(t, append(args, tuning...)...)
			d.check(oracle.Steps(oracle.Random(seed))...)
			d.check(oracle.Step{Clauses: cnf.Formula{Lits: []cnf.Lit{0}}})
			d.endRefuted()
		}
	}
}

func TestTheEndsOfAStream(t *testing.T) {
	for input, want := range map[string]struct {
		code          int
		stdout, cause string
	}{
		"":                                     {0, "", ""},
		"p cnf 3 9\n1 0\n":                     {0, "", ""},
		"a 0\n":                                {10, "s SATISFIABLE\nv 0\n", ""},
		"p inccnf\n1 0 a -1 2 0\n-2 0\na\n1 0": {10, "s UNSATISFIABLE\nf -1 0\ns SATISFIABLE\nv 1 -2 0\n", ""},
		"1 0\n-1 0\na 2 0\n3 0\n":              {20, "s UNSATISFIABLE\nf 0\n", ""},
		"1 0\na 0\n1 x 0\na 0\n":               {1, "s SATISFIABLE\nv 1 0\n", `input:3: expected a literal, which is an integer, but found "x"`},
		"1 0\na 0\na 1\n":                      {1, "s SATISFIABLE\nv 1 0\n", "input:3: the cube"},
		"1 0\na 0\n2 3":                        {1, "s SATISFIABLE\nv 1 0\n", "input:3: the input ends in a clause"},
	} {
		if got := run(t, input, "-stream", "-quiet"); got.code != want.code || got.stdout != want.stdout || !strings.Contains(got.stderr, want.cause) {
			t.Errorf("%q: got %+v", input, got)
		}
	}
	for _, first := range []string{"hello\n", "1 0\na 0\n2 ? 0\n"} {
		d := streamWith(t, "-np", "1")
		_, _ = d.pipe.WriteString(first)
		if got := d.finish(); got.code != 1 || !strings.Contains(got.stderr, "expected a literal") {
			t.Errorf("with the pipe still open, %q gives %+v", first, got)
		}
	}
	d := streamWith(t, "-np", "1")
	d.check(oracle.Step{})
	d.put(oracle.Step{Clauses: *hardFormula()})
	d.incarnations(1, atWork)
	if send(t, d.Process.Pid, syscall.SIGTERM); !strings.HasSuffix(d.finish().stdout, "\ns UNKNOWN\n") {
		t.Errorf("a signal leaves %s", &d.stdout)
	}
	expectAnswer(t, run(t, "", "-stream", writeFile(t, "f.icnf", "1 0\na -1 0\n")+"x"), 1)
}

func TestMachinesComeAndGoDuringAStream(t *testing.T) {
	d := startDialogue(t, func(stdin io.Reader) *background { return coordinate(t, stdin, "-stream") })
	steps, join := oracle.Steps(oracle.Random(1)), d.joinArgs("-np", "2")
	for round, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		// The question waits for somebody to answer it.
		hard := hardStep(uint64(round), cnf.Var(200*(round+1)))
		d.put(hard)
		joiner := startJoiner(t, join...)
		send(t, joiner.incarnations(1, atWork)[0], syscall.SIGKILL)
		d.expectFailure(hard)
		d.formula = cnf.Formula{}
		send(t, joiner.Process.Pid, signal)
	}
	joiner := startJoiner(t, join...)
	for _, step := range steps[:2] {
		step.Assumed = append(step.Assumed, cnf.Var(200).Neg(), cnf.Var(400).Neg())
		d.check(step)
	}
	d.put(oracle.Step{Assumed: []cnf.Lit{cnf.Var(200).Pos()}})
	if model, _ := d.answer(); model != nil {
		t.Error("a late joiner lacks the first clauses")
	}
	d.endRefuted()
	expectExit(t, joiner, 0, "the run has ended")
}

func TestAStreamSendsEachClauseOnce(t *testing.T) {
	statistics := filepath.Join(t.TempDir(), "stats.json")
	d, literals := streamWith(t, "-np", "2", "-alone-ticks", "0", "-no-model", "-quiet", "-stats", statistics), 0
	for seed := range uint64(40) {
		f := generate.Random(seed, 3, 30_000, 1000)
		d.put(oracle.Step{Clauses: *f})
		literals += len(f.Lits)
	}
	_ = d.pipe.Close()
	if got := d.finish(); got.stdout != strings.Repeat("s SATISFIABLE\n", 40) {
		t.Fatalf("got %+v", got)
	}
	var sent int
	_, text, _ := strings.Cut(string(noError(os.ReadFile(statistics))), `"bytes_sent":`)
	if _, err := fmt.Sscan(strings.Trim(text, " ,}\n"), &sent); err != nil || sent < 4*literals || sent > 3*4*literals {
		t.Errorf("%d bytes are sent for %d literals: %v", sent, literals, err)
	}
}
