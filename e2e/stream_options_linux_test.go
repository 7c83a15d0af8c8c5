package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func streamText(steps ...oracle.Step) string {
	var text strings.Builder
	for _, step := range steps {
		for clause := range step.Clauses.Clauses() {
			text.WriteString(dimacsLine(clause))
		}
		text.WriteString("a " + dimacsLine(step.Assumed))
	}
	return "p inccnf\n" + text.String()
}

func TestAProofOfAStreamHoldsForItsLastAnswer(t *testing.T) {
	for seed, format := range []string{"drat", "lrat", "sr"} {
		// The second step brings variables that the search of the first may have taken for its own.
		input := writeFile(t, "f.icnf", streamText(hardStep(uint64(seed), 1), oracle.Step{}, hardStep(9, 99)))
		proof := filepath.Join(t.TempDir(), "proof")
		got := run(t, "", "-stream", "-quiet", "-no-model", "-np", "2", "-proof", proof, "-proof-format", format, input)
		if got.code != 20 || got.stdout != "s UNSATISFIABLE\nf 1 0\ns SATISFIABLE\ns UNSATISFIABLE\nf 99 0\n" {
			t.Fatalf("%s: got %+v", format, got)
		}
		expectSaid(t, run(t, "", "check", "-assume", "99", input, proof), "s VERIFIED")
		expectSaid(t, run(t, "", "check", "-assume", "-99", input, proof), "s NOT VERIFIED")
	}
}

func TestAStreamThatEndsWithAModelLeavesNoProof(t *testing.T) {
	proof := writeFile(t, "p.drat", "0\n")
	if got := run(t, "1 2 0\na -1 -2 0\na 0\n", "-stream", "-proof", proof); got.code != 10 {
		t.Fatalf("got %+v", got)
	}
	if _, err := os.Stat(proof); err == nil {
		t.Error("a proof is left")
	}
}

func TestAProofOfAnIncrementalFile(t *testing.T) {
	input := writeFile(t, "f.icnf", streamText(hardStep(1, 1), oracle.Step{Clauses: cnf.Formula{Lits: []cnf.Lit{cnf.FromInt(1), 0}}}))
	proof := filepath.Join(t.TempDir(), "p.drat")
	if got := run(t, "", "-np", "2", "-proof", proof, input); got.code != 20 {
		t.Fatalf("got %+v", got)
	}
	expectSaid(t, run(t, "", "check", input, proof), "s VERIFIED")
}

func TestAQuestionsTimeLimitLeavesTheStreamAnswering(t *testing.T) {
	f := hardFormula()
	selector := cnf.Var(f.Vars + 1)
	endless := oracle.Step{Assumed: []cnf.Lit{selector.Pos()}}
	for clause := range f.Clauses() {
		endless.Clauses.Add(append(slices.Clone(clause), selector.Neg())...)
	}
	text := streamText(endless, oracle.Step{Assumed: []cnf.Lit{selector.Neg()}}, oracle.Step{Assumed: endless.Assumed})
	got := run(t, text, "-stream", "-quiet", "-no-model", "-np", "2", "-question-timeout", "3s")
	if got.code != 0 || got.stdout != "s UNKNOWN\ns SATISFIABLE\ns UNKNOWN\n" {
		t.Errorf("got %+v", got)
	}
}

func TestAStreamAssumesCountsAndLists(t *testing.T) {
	const text = "1 2 3 0\na 0\na -1 0\n-2 0\na -1 -3 0\n"
	for flags, want := range map[string]string{
		"-assume -3 -no-model": "s SATISFIABLE,s SATISFIABLE,s UNSATISFIABLE",
		"-count":               "s SATISFIABLE,c models 7,s SATISFIABLE,c models 3,s UNSATISFIABLE,c models 0",
		"-count -project 1,2":  "s SATISFIABLE,c models 4,s SATISFIABLE,c models 2,s UNSATISFIABLE,c models 0",
		"-all -assume -2,-3":   "v 1 -2 -3 0,s SATISFIABLE,c models 1,s UNSATISFIABLE,c models 0,s UNSATISFIABLE,c models 0",
	} {
		got := run(t, text, append(strings.Fields(flags), "-stream", "-quiet", "-np", "2")...)
		lines := slices.DeleteFunc(strings.Split(got.stdout, "\n"), func(line string) bool { return line == "" || line[0] == 'f' })
		if got.code != 20 || strings.Join(lines, ",") != want {
			t.Errorf("%s: got %+v", flags, got)
		}
	}
}

func TestAStreamResumesFromItsAnswers(t *testing.T) {
	folder, steps := t.TempDir(), []oracle.Step{hardStep(1, 1), hardStep(2, 99)}
	d := streamWith(t, "-np", "2", "-checkpoint", folder)
	d.put(steps[0])
	d.expectFailure(steps[0])
	send(t, d.Process.Pid, syscall.SIGKILL)
	d.finish()
	answers := filepath.Join(folder, "lasolve.answers")
	kept := string(noError(os.ReadFile(answers)))
	resume := func(content string) outcome {
		if err := os.WriteFile(answers, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return run(t, streamText(steps...), "-stream", "-np", "2", "-checkpoint", folder)
	}
	for count, content := range []string{kept[:len(kept)-3], kept} {
		got := resume(content)
		for _, text := range []string{fmt.Sprintf("the answers to %d hard", count), "\nf 1 0\n", "\nf 99 0\n"} {
			expectSaid(t, got, text)
		}
		// A question that is searched again would add a line.
		if lines := strings.Count(string(noError(os.ReadFile(answers))), "\n"); lines != 3 {
			t.Errorf("from %d answers, the file grows to %d lines", count, lines)
		}
	}
	expectRefusal(t, resume(strings.Replace(kept, "key", "kez", 1)), "checksum is wrong")
	expectRefusal(t, resume(strings.Replace(kept, "answers 1", "answers 2", 1)), "later format")
}

func TestTheKeptAnswersOfAStreamOpen(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../internal/command/checkpoint/testdata/answers-1")); err != nil {
		t.Fatal(err)
	}
	before := filesIn(t, folder)["lasolve.answers"]
	args := slices.Concat(alwaysHard, []string{"-stream", "-quiet", "-checkpoint", folder, filepath.Join(folder, "stream.icnf")})
	if got := run(t, "", args...); got.stdout != filesIn(t, folder)["output.txt"] || filesIn(t, folder)["lasolve.answers"] != before {
		t.Errorf("the answers are not the kept ones: %+v", got)
	}
	// Refutations that nobody has checked are found again, and checked.
	if got := run(t, "", append(args, "-check")...); got.code != 20 || !strings.Contains(filesIn(t, folder)["lasolve.answers"], `"checked":true`) {
		t.Errorf("with -check: %+v", got)
	}
}

func TestRandomStreamsResumeFromTheirAnswers(t *testing.T) {
	refutations := 0
	for seed := range 12 {
		random, folder := oracle.Random(seed), t.TempDir()
		steps, args := oracle.Steps(random), slices.Concat(alwaysHard, []string{"-np", "2", "-checkpoint", folder})
		for _, count := range []int{len(steps) / 2, len(steps)} {
			refutations += strings.Count(filesIn(t, folder)["lasolve.answers"], `"needed"`)
			d := streamWith(t, append(args, fmt.Sprint("-check=", random.IntN(3) == 0))...)
			d.check(steps[:count]...)
			_ = d.pipe.Close()
			d.finish()
		}
	}
	if refutations == 0 {
		t.Error("no run has begun with a kept refutation")
	}
}
