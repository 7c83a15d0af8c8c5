package e2e

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

// background is a run that a test interferes with.
type background struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr transcript
}

// transcript is output that a test reads while it grows.
type transcript struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (o *transcript) Write(p []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.Write(p)
}

func (o *transcript) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.String()
}

func startSolver(t *testing.T, stdin io.Reader, args ...string) *background {
	return startInBackground(t, stdin, binary, append([]string{"-timeout", "2m"}, args...)...)
}

func startInBackground(t *testing.T, stdin io.Reader, program string, args ...string) *background {
	b := &background{Cmd: exec.CommandContext(t.Context(), program, args...), t: t}
	b.Stdin, b.Stdout, b.Stderr = stdin, &b.stdout, &b.stderr
	if err := b.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.Wait() })
	return b
}

func (b *background) finish() outcome {
	_ = b.Wait()
	return outcome{b.ProcessState.ExitCode(), b.stdout.String(), b.stderr.String()}
}

func awaitCondition(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for", what)
		}
	}
}

type processState struct {
	alive         bool
	parent, ticks int
}

func stateOf(pid int) processState {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return processState{}
	}
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	parent, _ := strconv.Atoi(fields[1])
	ticks, _ := strconv.Atoi(fields[11])
	return processState{fields[0] != "Z", parent, ticks}
}

// incarnations waits until the master has count of them or more, each with some hundredths of a second of work done.
func (b *background) incarnations(count, ticks int) (pids []int) {
	awaitCondition(b.t, "the incarnations", func() bool {
		pids = b.working(ticks)
		return len(pids) >= count
	})
	return pids
}

// working returns the incarnations that have done some hundredths of a second of work.
func (b *background) working(ticks int) (pids []int) {
	for _, name := range possibleChildren(b.Process.Pid) {
		pid, _ := strconv.Atoi(name)
		if state := stateOf(pid); state.alive && state.parent == b.Process.Pid && state.ticks >= ticks {
			if line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)); bytes.Contains(line, []byte("-as-incarnation")) {
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

// possibleChildren returns the children of a process, or all processes if the kernel does not list those.
func possibleChildren(pid int) (names []string) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		content, _ := os.ReadFile(list)
		names = append(names, strings.Fields(string(content))...)
	}
	if len(lists) == 0 && stateOf(pid).alive {
		entries, _ := os.ReadDir("/proc")
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
	}
	return names
}

func send(t *testing.T, pid int, signal syscall.Signal) {
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

func TestNothingOutlivesTheMaster(t *testing.T) {
	t.Parallel()
	f := formulaFile(t, hardFormula())
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		b := startSolver(t, nil, "-np", "3", "-strategy", "portfolio", f)
		pids := b.incarnations(3, 3)
		if all := b.incarnations(3, 0); len(all) != 3 {
			t.Errorf("-np 3 starts %d incarnations", len(all))
		}
		for _, pid := range pids {
			if environment, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid)); !bytes.Contains(environment, []byte("GOMAXPROCS=1\x00")) {
				t.Error("an incarnation lacks GOMAXPROCS=1")
			}
		}
		send(t, pids[0], syscall.SIGSTOP)
		send(t, b.Process.Pid, signal)
		if got := b.finish(); signal != syscall.SIGKILL {
			if expectAnswer(t, got, 0); !strings.Contains(got.stdout, "signal") {
				t.Errorf("no reason is given: %s", got.stdout)
			}
		}
		for _, pid := range pids {
			awaitCondition(t, "an incarnation to end", func() bool { return !stateOf(pid).alive })
		}
	}
}

func TestLimitsHoldWhileTheInputStalls(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	defer writer.Close()
	expectAnswer(t, startSolver(t, reader, "-timeout", "100ms", "-").finish(), 0)
	b := startSolver(t, reader, "-np", "1", "-")
	b.incarnations(1, 0)
	send(t, b.Process.Pid, syscall.SIGTERM)
	expectAnswer(t, b.finish(), 0)
}

func namedPipe(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// The proof goes through a pipe that the test reads only after the fault, so the run cannot end before it.
func TestTheProofSurvivesKilledAndFrozenIncarnations(t *testing.T) {
	t.Parallel()
	f := formulaFile(t, generate.Waerden(3, 10, 97))
	for _, strategy := range append([]string{"frozen"}, strategies...) {
		t.Run(strategy, func(t *testing.T) {
			t.Parallel()
			pipe, signal, victims := namedPipe(t), syscall.SIGKILL, 1
			if strategy == "frozen" {
				strategy, signal, victims = "portfolio", syscall.SIGSTOP, 2
			}
			// Nobody reads the pipe yet, so the steps before the search must fit into it.
			b := startSolver(t, nil, "-np", "2", "-strategy", strategy, "-symmetry=false", "-proof", pipe, f)
			proof, err := os.Open(pipe)
			if err != nil {
				t.Fatal(err)
			}
			defer proof.Close()
			for _, pid := range b.incarnations(victims, 4)[:victims] {
				send(t, pid, signal)
			}
			steps, _ := io.ReadAll(proof)
			got := b.finish()
			if expectAnswer(t, got, 20); !strings.Contains(got.stderr, "is lost") {
				t.Errorf("the loss is not reported: %s", got.stderr)
			}
			if checked := run(t, string(steps), "check", f, "-"); checked.code != 0 {
				t.Errorf("%+v", checked)
			}
		})
	}
}

// runWithNoRoom makes every write to a file fail, as on a full disk.
func runWithNoRoom(t *testing.T, args ...string) outcome {
	return runProgram(t, "sh", "", append([]string{"-c", `ulimit -f 0; exec "$@"`, "sh", binary}, args...)...)
}

func TestABrokenProofGivesNoAnswer(t *testing.T) {
	small, large := writeFile(t, "f.cnf", "p cnf 1 2\n1 0\n-1 0\n"), formulaFile(t, hardFormula())
	for _, f := range []string{small, large} {
		expectRefusal(t, runWithNoRoom(t, "-proof", filepath.Join(t.TempDir(), "p.drat"), f), "file too large")
	}
	pipe := namedPipe(t)
	b := startSolver(t, nil, "-proof", pipe, large)
	reader, err := os.Open(pipe)
	if err != nil {
		t.Fatal(err)
	}
	_ = reader.Close()
	expectRefusal(t, b.finish(), "broken pipe")
}

func TestAStalledProofStopsTheSearch(t *testing.T) {
	t.Parallel()
	pipe := namedPipe(t)
	b := startSolver(t, nil, "-np", "1", "-proof", pipe, formulaFile(t, hardFormula()))
	reader, err := os.Open(pipe)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	pid := b.incarnations(1, 5)[0]
	awaitCondition(t, "the incarnation to rest", func() bool {
		before := stateOf(pid)
		time.Sleep(300 * time.Millisecond)
		return before.alive && stateOf(pid) == before
	})
	send(t, b.Process.Pid, syscall.SIGINT)
	expectAnswer(t, b.finish(), 0)
}
