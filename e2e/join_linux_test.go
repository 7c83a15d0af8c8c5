package e2e

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

// atWork is the hundredths of a second after which an incarnation has long connected.
const atWork = 6

func startJoiner(t *testing.T, args ...string) *background {
	return startInBackground(t, nil, filepath.Join(filepath.Dir(binary), "incarnation"), args...)
}

// joinArgs returns the arguments of the line that a master prints for others to run.
func (b *background) joinArgs(more ...string) []string {
	line := regexp.MustCompile(`(?m)^c to join, run: incarnation (.*)\n`)
	awaitCondition(b.t, "the line to run elsewhere", func() bool { return line.MatchString(b.stdout.String()) })
	return append(strings.Fields(line.FindStringSubmatch(b.stdout.String())[1]), more...)
}

func (b *background) awaitWarning(text string, times int) {
	b.t.Helper()
	awaitCondition(b.t, text, func() bool { return strings.Count(b.stderr.String(), text) >= times })
}

// coordinate starts a master without incarnations of its own.
func coordinate(t *testing.T, stdin io.Reader, args ...string) *background {
	return startSolver(t, stdin, append([]string{"-np", "0", "-listen", "127.0.0.1:0", "-token-file", filepath.Join(t.TempDir(), "token")}, args...)...)
}

// longRefutation takes about a second. Each seed gives another base, so that no test borrows another's.
func longRefutation(t *testing.T, seed uint64) string {
	return formulaFile(t, generate.Shuffle(seed, generate.Waerden(3, 10, 97)))
}

func expectExit(t *testing.T, joiner *background, code int, cause string) string {
	t.Helper()
	got := joiner.finish()
	if got.code != code || !strings.Contains(got.stderr, cause) {
		t.Errorf("want exit %d and %q, got %+v", code, cause, got)
	}
	return got.stderr
}

func TestJoinersWaitForTheBaseFetchItOnceAndKeepTheSecret(t *testing.T) {
	t.Parallel()
	input, feed := io.Pipe()
	defer feed.Close()
	master := coordinate(t, input, "-check", "-strategy", "pcasso", "-")
	args := master.joinArgs("-np", "1")
	first, second := startJoiner(t, args...), startJoiner(t, args...)
	first.awaitWarning("joined", 1)
	second.awaitWarning("joined", 1)
	if info, err := os.Stat(args[3]); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the token file: %v, %v", info, err)
	}
	formula, _ := os.ReadFile(longRefutation(t, 1))
	_, _ = feed.Write(formula)
	_ = feed.Close()
	var public []byte
	for _, pid := range []int{master.Process.Pid, first.Process.Pid, first.incarnations(1, 1)[0], second.incarnations(1, 1)[0]} {
		for _, file := range []string{"cmdline", "environ"} {
			content, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, file))
			public = append(public, content...)
		}
	}
	got := master.finish()
	expectAnswer(t, got, 20)
	said := expectExit(t, first, 0, "the run has ended") + expectExit(t, second, 0, "the run has ended")
	if strings.Count(said, "fetching the base") != 1 || got.stderr != "" {
		t.Errorf("the joiners say %s\nand the master %s", said, got.stderr)
	}
	if token, _ := os.ReadFile(args[3]); strings.Contains(string(public)+said+got.stdout, strings.TrimSpace(string(token))) {
		t.Error("the token is there for others to read")
	}
}

// The master has one incarnation at a time, so the run cannot end before each fault is overcome.
func TestTheProofSurvivesTheFaultsOfOtherMachines(t *testing.T) {
	t.Parallel()
	master := coordinate(t, nil, "-check", "-strategy", "cube", longRefutation(t, 2))
	args := master.joinArgs("-np", "1")

	joiner := startJoiner(t, args...)
	send(t, joiner.incarnations(1, atWork)[0], syscall.SIGKILL)
	master.awaitWarning("is lost (signal: killed)", 1)

	frozen := joiner.incarnations(1, atWork)[0]
	send(t, frozen, syscall.SIGSTOP)
	master.awaitWarning("it was silent", 1)
	awaitCondition(t, "the frozen incarnation to be killed", func() bool { return !stateOf(frozen).alive })

	joiner.incarnations(1, atWork)
	send(t, joiner.Process.Pid, syscall.SIGKILL)
	master.awaitWarning("its connection is gone", 1)

	joiner = startJoiner(t, args...)
	joiner.incarnations(1, atWork)
	send(t, joiner.Process.Pid, syscall.SIGINT)
	expectExit(t, joiner, 0, "")

	expectExit(t, startJoiner(t, master.joinArgs("-np", "1", "-memory", "1M")...), 1, "out of memory")
	joiner = startJoiner(t, args...)
	got := master.finish()
	if expectAnswer(t, got, 20); !strings.Contains(got.stdout, "has left") {
		t.Errorf("nothing tells of the joiner that left: %s", got.stdout)
	}
	expectExit(t, joiner, 0, "the run has ended")
}

func TestJoinersOutliveAMasterAndServeTheNext(t *testing.T) {
	t.Parallel()
	first := coordinate(t, nil, formulaFile(t, hardFormula()))
	args := first.joinArgs("-np", "1")
	patient, staying, hasty := startJoiner(t, args...), startJoiner(t, first.joinArgs("-np", "1", "-stay")...), startJoiner(t, first.joinArgs("-np", "1", "-retry", "0.2")...)
	var working []int
	for _, joiner := range []*background{patient, staying, hasty} {
		working = append(working, joiner.incarnations(1, 0)...)
	}
	send(t, first.Process.Pid, syscall.SIGKILL)
	for _, pid := range working {
		awaitCondition(t, "the work to stop", func() bool { return !stateOf(pid).alive })
	}
	expectExit(t, hasty, 1, "no master at "+args[1]+" for 200ms")
	patient.awaitWarning("trying for 5m", 1)

	again := []string{"-np", "0", "-listen", args[1], "-token-file", args[3], "-simplify=false"}
	input, feed := io.Pipe()
	defer feed.Close()
	second := startSolver(t, input, append(again, "-")...)
	patient.awaitWarning("joined", 2)
	satisfiable := generate.Waerden(3, 8, 57)
	formula, _ := os.ReadFile(formulaFile(t, satisfiable))
	_, _ = feed.Write(formula)
	_ = feed.Close()
	expectModel(t, second.finish(), satisfiable)
	expectExit(t, patient, 0, "the run has ended")

	for _, length := range []int{58, 59} {
		expectAnswer(t, startSolver(t, nil, append(again, "-check", formulaFile(t, generate.Waerden(3, 8, length)))...).finish(), 20)
	}
	send(t, staying.Process.Pid, syscall.SIGTERM)
	expectExit(t, staying, 0, "the run has ended")
}

func TestJoinersCarryOnWithAResumedMaster(t *testing.T) {
	t.Parallel()
	dir, f := t.TempDir(), longRefutation(t, 3)
	run := []string{"-checkpoint", filepath.Join(dir, "saved"), "-checkpoint-every", "50ms", "-proof", filepath.Join(dir, "proof"), "-check", f}
	first := coordinate(t, nil, run...)
	args := first.joinArgs("-np", "1")
	joiner := startJoiner(t, args...)
	joiner.incarnations(1, 20)
	send(t, first.Process.Pid, syscall.SIGKILL)
	first.finish()
	got := startSolver(t, nil, append(run, "-np", "0", "-listen", args[1], "-token-file", args[3])...).finish()
	if expectAnswer(t, got, 20); !strings.Contains(got.stdout, "c resuming") {
		t.Errorf("the run began anew: %s", got.stdout)
	}
	expectExit(t, joiner, 0, "the run has ended")
}

func TestJoiningIsRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	f, token := formulaFile(t, hardFormula()), filepath.Join(t.TempDir(), "token")
	args := coordinate(t, nil, f).joinArgs()
	for cause, args := range map[string][]string{
		"the token is not the master's": {"-join", args[1], "-token-file", writeFile(t, "token", "this-is-another-token\n")},
		"holds no token":                {"-join", args[1], "-token-file", f},
		"no such file":                  {"-join", args[1], "-token-file", token},
		"want HOST:PORT":                {"-join", "127.0.0.1", "-token-file", args[3]},
		"-token-file FILE":              args[:2],
		"either -join":                  nil,
	} {
		expectExit(t, startJoiner(t, args...), 1, cause)
	}
	for cause, args := range map[string][]string{
		"address already in use": {"-listen", args[1], "-token-file", token},
		"needs -token-file":      {"-listen", "127.0.0.1:0"},
		"needs -listen":          {"-token-file", token},
		"want HOST:PORT":         {"-listen", "4700", "-token-file", token},
		"-deterministic":         {"-listen", "127.0.0.1:0", "-token-file", token, "-deterministic"},
		"needs -nats":            {"-nats-ca", f},
		"no host name":           {"-hostfile", writeFile(t, "hosts", "-x\n")},
		"-memory allows":         {"-np", "1", "-memory", "1M"},
	} {
		expectRefusal(t, run(t, "", append(args, f)...), cause)
	}
}

func TestAJoinerUnderSlurmTakesItsShareOfTheCores(t *testing.T) {
	t.Parallel()
	f, some := formulaFile(t, hardFormula()), min(machine.Cores(), 2)
	for variables, want := range map[string]int{
		"SLURM_STEP_ID=4294967290 SLURM_CPUS_ON_NODE=2": some,
		"SLURM_STEP_ID=4294967290 SLURM_CPUS_ON_NODE=1": 1,
		"SLURM_STEP_ID=0 SLURM_CPUS_ON_NODE=2":          1,
		"SLURM_STEP_ID=0 SLURM_CPUS_PER_TASK=2":         some,
	} {
		master := coordinate(t, nil, "-strategy", "portfolio", f)
		joiner := startInBackground(t, nil, "env", slices.Concat([]string{"-i"}, strings.Fields(variables), []string{filepath.Join(filepath.Dir(binary), "incarnation")}, master.joinArgs())...)
		if joiner.incarnations(want, atWork); len(joiner.working(0)) != want {
			t.Errorf("%s: %d incarnations, want %d", variables, len(joiner.working(0)), want)
		}
		send(t, master.Process.Pid, syscall.SIGINT)
		expectExit(t, joiner, 0, "the run has ended")
	}
}

func TestWithoutListenOnlyLoopbackListens(t *testing.T) {
	t.Parallel()
	reader, writer := io.Pipe()
	defer writer.Close()
	master := startSolver(t, reader, "-np", "1", "-")
	master.incarnations(1, 0)
	sockets := map[string]bool{}
	descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", master.Process.Pid))
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor)
		sockets[target] = true
	}
	var listening []string
	for _, table := range []string{"/proc/net/tcp", "/proc/net/tcp6"} {
		content, _ := os.ReadFile(table)
		for line := range strings.Lines(string(content)) {
			const listenState = "0A"
			if fields := strings.Fields(line); fields[3] == listenState && sockets["socket:["+fields[9]+"]"] {
				listening = append(listening, fields[1])
			}
		}
	}
	if len(listening) != 1 || !strings.HasPrefix(listening[0], "0100007F:") {
		t.Errorf("the master listens on %v", listening)
	}
}
