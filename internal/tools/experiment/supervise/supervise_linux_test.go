package supervise

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
)

func TestMain(m *testing.M) {
	if slices.Contains(os.Args, Flag) {
		if Serve() != nil {
			os.Exit(1)
		}
		return
	}
	m.Run()
}

func shell(script string, args ...string) Request {
	request := Request{Timeout: time.Minute, Vars: 3}
	for _, arg := range append([]string{"/bin/sh", "-c", script, "sh"}, args...) {
		request.Args = append(request.Args, []byte(arg))
	}
	return request
}

func mustRun(t *testing.T, request Request) Outcome {
	t.Helper()
	outcome, err := Run(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// strays starts a child, an orphan, and an orphan in a session of its own, and lists them in the file $1.
const strays = `sleep 60 & echo $! >>$1; (sleep 60 & echo $! >>$1); (setsid sleep 60 & echo $! >>$1); `

func checkGone(t *testing.T, pidFile string) {
	t.Helper()
	pids, err := os.ReadFile(pidFile)
	if err != nil || len(pids) == 0 {
		t.Fatalf("no process was listed: %v", err)
	}
	for word := range strings.FieldsSeq(string(pids)) {
		pid, _ := strconv.Atoi(word)
		if p, ok := readProcess(pid); ok && !p.zombie {
			t.Errorf("process %d is left behind", pid)
		}
	}
}

func TestEveryEndingLeavesNoProcess(t *testing.T) {
	for name, c := range map[string]struct {
		script  string
		timeout time.Duration
		memory  int64
		want    Ending
	}{
		"answer":             {script: strays + "echo s UNSATISFIABLE; exit 20", want: Exited},
		"answer with exit 0": {script: strays + "echo s UNSATISFIABLE", want: Exited},
		"crash":              {script: strays + "kill -KILL $$", want: Failed},
		"kills its group":    {script: strays + "kill -TERM 0", want: Failed},
		"hang":               {script: strays + "trap '' TERM; sleep 60", timeout: time.Second, want: TimedOut},
		"keeps forking":      {script: "while :; do " + strays + "sleep 0.05; done", timeout: time.Second, want: TimedOut},
		"eats memory":        {script: strays + "dd if=/dev/zero bs=80M count=1 | sleep 60", memory: 40 << 20, want: OutOfMemory},
		"kills supervisor":   {script: "(sleep 60 & echo $! >>$1); kill -KILL $PPID; sleep 60", want: Failed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pids := filepath.Join(t.TempDir(), "pids")
			request := shell(c.script, pids)
			if request.Memory = c.memory; c.timeout > 0 {
				request.Timeout = c.timeout
			}
			if outcome, err := Run(t.Context(), request); err != nil || outcome.Ending != c.want {
				t.Errorf("got %+v, %v; want ending %d", outcome, err, c.want)
			}
			checkGone(t, pids)
			if next, err := Run(t.Context(), shell("exit 7")); err != nil || next.Ending != Exited || next.ExitCode != 7 {
				t.Errorf("the next run gives %+v, %v", next, err)
			}
		})
	}
}

func TestCancellingLeavesNoProcess(t *testing.T) {
	pids := filepath.Join(t.TempDir(), "pids")
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for ctx.Err() == nil {
			if _, err := os.Stat(pids + ".done"); err == nil {
				return
			}
			time.Sleep(5 * time.Millisecond)
		}
	}()
	if _, err := Run(ctx, shell(strays+"touch $1.done; sleep 60", pids)); err == nil {
		t.Error("a cancelled run gives an outcome")
	}
	checkGone(t, pids)
}

func TestSolverLeadsItsOwnProcessGroup(t *testing.T) {
	if got := mustRun(t, shell(`set -- $(cat /proc/$$/stat); [ $1 = $5 ]`)); got.ExitCode != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestOrphansCountTowardsTimeAndMayAnswer(t *testing.T) {
	t.Parallel()
	const burn = `while read -r stat </proc/$$/stat; set -- $stat; [ $((${14} + ${15})) -lt 10 ]; do :; done; echo s UNSATISFIABLE`
	got := mustRun(t, shell(`(setsid sh -c "$1" &); (setsid sh -c "$1" &)`, burn))
	if !got.Output.Unsat || got.CPU < 20*clockTick || got.Wall < 9*clockTick {
		t.Errorf("two orphans that each burn 10 ticks give %+v", got)
	}
}

func TestMemoryIsSummedOverProcesses(t *testing.T) {
	t.Parallel()
	request := shell(`for i in 1 2 3; do (setsid sh -c 'dd if=/dev/zero bs=20M count=1 | sleep 60' &); done; sleep 60`)
	request.Memory, request.Timeout = 50<<20, 20*time.Second
	if got := mustRun(t, request); got.Ending != OutOfMemory || got.Memory < 50<<20 || got.Memory > 90<<20 {
		t.Errorf("three orphans of 20 MiB give %+v", got)
	}
}

func TestBriefPeakIsSeen(t *testing.T) {
	if got := mustRun(t, shell(`dd if=/dev/zero of=/dev/null bs=64M count=1`)); got.Memory < 64<<20 {
		t.Errorf("peak is %d bytes", got.Memory)
	}
}

func TestFloodCostsNoMemory(t *testing.T) {
	t.Parallel()
	saved := filepath.Join(t.TempDir(), "statm")
	got, err := Run(t.Context(), shell(`printf 'v '; head -c 60000000 /dev/zero; head -c 60000000 /dev/zero >&2; printf '\ns UNSATISFIABLE\n'; cat /proc/$PPID/statm >$1`, saved))
	if err != nil || !got.Output.Unsat || len(got.Stderr) > stderrKept {
		t.Fatalf("got %+v, %v", got, err)
	}
	statm, _ := os.ReadFile(saved)
	if pages, err := strconv.Atoi(strings.Fields(string(statm))[1]); err != nil || pages*os.Getpagesize() > 50<<20 {
		t.Errorf("the supervisor holds %d pages: %v", pages, err)
	}
}

func TestUnstartableProgramFails(t *testing.T) {
	if got := mustRun(t, Request{Args: [][]byte{[]byte(t.TempDir())}, Timeout: time.Minute}); got.Ending != Failed || !strings.Contains(got.Failure, "cannot start") {
		t.Errorf("got %+v", got)
	}
}

func parse(text string, vars int) Output {
	p := &parser{vars: vars}
	p.read(strings.NewReader(text))
	return p.Output
}

func TestModelOnOneLongLine(t *testing.T) {
	const vars = 50000
	var line strings.Builder
	for v := 1; v <= vars; v++ {
		line.WriteString(" " + strconv.Itoa(v*(1-v%3%2*2)))
	}
	got := parse("s SATISFIABLE\r\nv"+line.String()+" 0", vars)
	if !got.Sat || !got.ModelClosed || got.ModelFault != "" {
		t.Fatalf("sat %v, closed %v, fault %q", got.Sat, got.ModelClosed, got.ModelFault)
	}
	for v := cnf.Var(1); v <= vars; v++ {
		if got.Model.Holds(v.Neg()) != (v%3 == 1) {
			t.Fatalf("variable %d is misread", v)
		}
	}
}

func TestOutputLines(t *testing.T) {
	for text, holds := range map[string]func(Output) bool{
		"c s SATISFIABLE\nsolving\nversion 3\n":                func(o Output) bool { return !o.Sat && o.Model == nil },
		"c" + strings.Repeat("x", 64<<10-1) + "s UNKNOWN\n":    func(o Output) bool { return !o.Unknown },
		"s SATISFIABLE\ns UNSATISFIABLE\n":                     func(o Output) bool { return o.Sat && o.Unsat },
		"v 1\nv -1 0\n":                                        func(o Output) bool { return strings.Contains(o.ModelFault, "both") },
		"v 1 two 0\n":                                          func(o Output) bool { return strings.Contains(o.ModelFault, "two") },
		"v 1 99999 -9223372036854775808\n":                     func(o Output) bool { return o.ModelFault == "" && !o.ModelClosed },
		"c splitting seconds: 0.125\nc propagations: 77\n":     func(o Output) bool { return *o.Splitting == 0.125 && *o.Propagations == 77 },
		"c splitting seconds: NaN\nc splitting seconds: Inf\n": func(o Output) bool { return o.Splitting == nil },
	} {
		if got := parse(text, 3); !holds(got) {
			t.Errorf("%.60q gives %+v", text, got)
		}
	}
}
