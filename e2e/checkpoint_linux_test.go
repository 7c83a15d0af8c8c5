package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

// awaitSave waits until the state in a checkpoint has changed, or the run has ended.
func (b *background) awaitSave(folder string) {
	b.t.Helper()
	last, _ := os.ReadFile(filepath.Join(folder, "lasolve.state"))
	awaitCondition(b.t, "a checkpoint", func() bool {
		state, _ := os.ReadFile(filepath.Join(folder, "lasolve.state"))
		return !bytes.Equal(state, last) || !stateOf(b.Process.Pid).alive
	})
}

func filesIn(t *testing.T, folder string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		content, _ := os.ReadFile(filepath.Join(folder, entry.Name()))
		files[entry.Name()] = string(content)
	}
	return files
}

func expectSaid(t *testing.T, got outcome, text string) {
	t.Helper()
	if !strings.Contains(got.stdout, text) {
		t.Fatalf("%q is missing from %+v", text, got)
	}
}

// keptCheckpoint returns a copy of the sample, which has a tree, pools and a proof, and its formula.
func keptCheckpoint(t *testing.T) (folder, formula string) {
	folder = t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../internal/command/checkpoint/testdata/version-1")); err != nil {
		t.Fatal(err)
	}
	return folder, filepath.Join(folder, "formula.cnf")
}

// interrupt ends a run after a little work, so that it is far from the answer however slow the disk is.
func interrupt(t *testing.T, signal syscall.Signal, folder string, count int, args []string) outcome {
	args = slices.Concat(args, []string{"-np", fmt.Sprint(count), "-double-la=false"})
	if signal == syscall.SIGKILL {
		args = append(args, "-checkpoint-every", "20ms")
	}
	b := startSolver(t, nil, args...)
	if pids := b.incarnations(count, 5); signal == syscall.SIGKILL {
		for _, pid := range pids {
			send(t, pid, syscall.SIGSTOP)
		}
		b.awaitSave(folder)
	}
	send(t, b.Process.Pid, signal)
	return b.finish()
}

func TestAProofOutlivesItsMasters(t *testing.T) {
	f := formulaFile(t, generate.Random(1, 3, 310, 1395))
	for _, name := range []string{"p.drat", "p.drat.zst"} {
		folder, outputs := filepath.Join(t.TempDir(), "saved"), t.TempDir()
		args := []string{f, "-checkpoint", folder, "-proof", filepath.Join(outputs, name)}
		for i, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT, syscall.SIGKILL, syscall.SIGTERM} {
			strategy := []string{"portfolio", "march", "pcasso", "portfolio"}[i]
			got := interrupt(t, signal, folder, 1+i/2, append(args, "-strategy", strategy))
			if signal != syscall.SIGKILL {
				expectAnswer(t, got, 0)
				expectSaid(t, got, "c saved the checkpoint")
			}
			if left := len(filesIn(t, outputs)); strings.Contains(got.stdout, "c resuming ") != (i > 0) || left > 0 {
				t.Fatalf("run %d leaves %d files in the proof's place: %+v", i+1, left, got)
			}
		}
		got := run(t, "", append(args, "-strategy", "march", "-np", "2")...)
		expectAnswer(t, got, 20)
		expectSaid(t, got, "c resuming ")
		expectSaid(t, run(t, "", "check", f, filepath.Join(outputs, name)), "s VERIFIED")
		if len(filesIn(t, folder)) != 0 || len(filesIn(t, outputs)) != 1 {
			t.Error("an answer leaves more than its proof")
		}
	}
}

func TestWorkIsSavedWhenARunIsToldToEnd(t *testing.T) {
	f, folder, statistics := formulaFile(t, hardFormula()), t.TempDir(), filepath.Join(t.TempDir(), "stats.json")
	args := []string{f, "-checkpoint", folder, "-stats", statistics, "-np", "2"}
	var stats struct {
		Work       struct{ Ticks int64 }
		Checkpoint struct {
			Saves       int
			Seconds     float64
			EarlierWork struct{ Ticks int64 } `json:"earlier_work"`
		}
	}
	total := int64(0)
	for _, way := range []string{"a signal", "a signal and a frozen incarnation", "a time limit"} {
		var got outcome
		if way == "a time limit" {
			got = run(t, "", append(args, "-timeout", "1s")...)
		} else {
			b := startSolver(t, nil, append(args, "-strategy", "portfolio")...)
			if pids := b.incarnations(2, 10); way != "a signal" {
				send(t, pids[0], syscall.SIGSTOP)
				send(t, pids[1], syscall.SIGSTOP)
			}
			expectRefusal(t, run(t, "", f, "-checkpoint", folder), "in use")
			send(t, b.Process.Pid, syscall.SIGTERM)
			got = b.finish()
		}
		expectAnswer(t, got, 0)
		expectSaid(t, got, "c saved the checkpoint")
		text, _ := os.ReadFile(statistics)
		err := json.Unmarshal(text, &stats)
		if saved := stats.Checkpoint; err != nil || saved.EarlierWork.Ticks != total || saved.Saves != 2 || saved.Seconds <= 0 {
			t.Fatalf("%s: %+v after %d ticks: %v", way, stats, total, err)
		}
		total += stats.Work.Ticks
	}
	if stats.Checkpoint.EarlierWork.Ticks == 0 {
		t.Error("no work was saved")
	}
}

func TestTheKeptCheckpointResumes(t *testing.T) {
	for _, strategy := range append([]string{"auto"}, strategies...) {
		folder, f := keptCheckpoint(t)
		proof := filepath.Join(t.TempDir(), "p.txt.gz")
		got := run(t, "", f, "-checkpoint", folder, "-strategy", strategy, "-check", "-proof", proof, "-proof-text")
		expectAnswer(t, got, 20)
		expectSaid(t, got, "226 conflicts: 9 open nodes, 95 pooled clauses")
		expectSaid(t, got, "c proof VERIFIED")
		expectSaid(t, run(t, "", "check", f, proof), "s VERIFIED")
	}
}

func TestTheKeptCheckpointWithAnSRProofResumes(t *testing.T) {
	folder, proof := t.TempDir(), filepath.Join(t.TempDir(), "p.sr")
	if err := os.CopyFS(folder, os.DirFS("../internal/command/checkpoint/testdata/version-2")); err != nil {
		t.Fatal(err)
	}
	f := filepath.Join(folder, "formula.cnf")
	expectRefusal(t, run(t, "", f, "-checkpoint", folder, "-proof", proof), "add -proof-format sr")
	got := run(t, "", f, "-checkpoint", folder, "-proof", proof, "-proof-format", "sr")
	expectAnswer(t, got, 20)
	expectSaid(t, got, "c resuming ")
	expectSaid(t, run(t, "", "check", f, proof), "s VERIFIED")
}

func TestAPipeGetsTheWholeProofOfAResumedRun(t *testing.T) {
	folder, f := keptCheckpoint(t)
	pipe := namedPipe(t)
	b := startSolver(t, nil, f, "-checkpoint", folder, "-proof", pipe)
	proof, _ := os.ReadFile(pipe)
	expectAnswer(t, b.finish(), 20)
	expectSaid(t, run(t, "", "check", f, writeFile(t, "p.drat", string(proof))), "s VERIFIED")
}

func TestAnAnswerThatCannotBePrintedIsKept(t *testing.T) {
	// A file that may not grow is like one on a full disk.
	full := os.NewFile(uintptr(noError(unix.MemfdCreate("full", unix.MFD_ALLOW_SEALING|unix.MFD_CLOEXEC))), "full")
	noError(unix.FcntlInt(full.Fd(), unix.F_ADD_SEALS, unix.F_SEAL_GROW))
	defer full.Close()
	fail := func(args ...string) {
		cmd := exec.CommandContext(t.Context(), binary, args...)
		if cmd.Stdout = full; cmd.Run() == nil || cmd.ProcessState.ExitCode() != 1 {
			t.Fatalf("printing to a full disk ends with %v", cmd.ProcessState)
		}
	}
	// The proof is carried on through a run that does not ask for it.
	folder, f := keptCheckpoint(t)
	fail(f, "-checkpoint", folder)
	got := run(t, "", f, "-checkpoint", folder, "-check")
	expectAnswer(t, got, 20)
	expectSaid(t, got, ": 0 open nodes")

	queens := generate.Queens(12)
	f = formulaFile(t, queens)
	fail(f, "-checkpoint", folder)
	got = run(t, "", f, "-checkpoint", folder)
	expectModel(t, got, queens)
	expectSaid(t, got, "c resuming ")
	expectSaid(t, got, "c conflicts: 0")
}

func TestCheckpointsThatDoNotFitAreLeftAsTheyAre(t *testing.T) {
	hard := hardFormula()
	hard.Vars++
	f, folder := formulaFile(t, hard), t.TempDir()
	b := startSolver(t, nil, f, "-checkpoint", folder, "-np", "1")
	b.awaitSave(folder)
	send(t, b.Process.Pid, syscall.SIGINT)
	expectAnswer(t, b.finish(), 0)
	before := filesIn(t, folder)
	for _, c := range []struct {
		cause string
		args  []string
	}{
		{"another formula", []string{formulaFile(t, generate.Queens(8))}},
		{"without a proof", []string{f, "-check"}},
		{"simplified away", []string{f, "-split-vars", fmt.Sprint(hard.Vars)}},
		{"another question", []string{f, "-cubes-file", writeFile(t, "cubes", "a 1 0\n")}},
		{"another question", []string{f, "-count"}},
		{"-deterministic", []string{f, "-deterministic"}},
		{"above zero", []string{f, "-checkpoint-every", "0"}},
		{"a file of the checkpoint", []string{f, "-stats", filepath.Join(folder, "lasolve.state")}},
		{"bzip2", []string{f, "-proof", filepath.Join(t.TempDir(), "p.bz2")}},
	} {
		expectRefusal(t, run(t, "", append(c.args, "-checkpoint", folder)...), c.cause)
	}
	expectRefusal(t, run(t, "", f, "-checkpoint", f), "cannot keep a checkpoint")
	expectRefusal(t, run(t, "", f, "-checkpoint-every", "1s"), "needs -checkpoint")

	stalled, never := io.Pipe()
	b = startSolver(t, stalled, "-", "-checkpoint", folder, "-timeout", "100ms")
	awaitCondition(t, "the time limit", func() bool { return !stateOf(b.Process.Pid).alive })
	_ = never.Close()
	if expectAnswer(t, b.finish(), 0); !maps.Equal(before, filesIn(t, folder)) {
		t.Error("the checkpoint has changed")
	}

	if err := os.Truncate(filepath.Join(folder, "lasolve.base"), 100); err != nil {
		t.Fatal(err)
	}
	expectRefusal(t, run(t, "", f, "-checkpoint", folder), "lasolve.base is damaged")
}
