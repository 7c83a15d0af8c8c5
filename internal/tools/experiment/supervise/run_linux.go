package supervise

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	samplePeriod = 20 * time.Millisecond
	stderrKept   = 300
)

// exit tells of a process that has been waited for.
type exit struct {
	pid    int
	status syscall.WaitStatus
	at     time.Time
}

// run is a solver and all that it has started.
type run struct {
	Request
	Outcome
	leader     int // the first process, and the process group
	start      time.Time
	exits      chan exit // closed when no descendant is left
	meter      meter
	parser     parser
	readers    sync.WaitGroup
	closePipes func()
}

func execute(ctx context.Context, request Request) Outcome {
	r := &run{Request: request, exits: make(chan exit), parser: parser{vars: request.Vars}}
	r.ExitCode = -1
	if err := r.launch(); err != nil {
		return Outcome{Ending: Failed, Failure: "cannot start: " + err.Error(), ExitCode: -1}
	}
	go reap(r.exits)
	r.watch(ctx)
	r.killAll()
	// The deadline serves only if a solver has handed a pipe to a process that is not its descendant.
	time.AfterFunc(5*time.Second, r.closePipes)
	r.readers.Wait()
	r.Output = r.parser.Output
	r.total()
	return r.Outcome
}

func (r *run) launch() error {
	solver := &exec.Cmd{Path: string(r.Args[0]), SysProcAttr: &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}}
	for _, arg := range r.Args {
		solver.Args = append(solver.Args, string(arg))
	}
	stdout, outErr := solver.StdoutPipe()
	stderr, errErr := solver.StderrPipe()
	r.start = time.Now()
	if err := cmp.Or(outErr, errErr, solver.Start()); err != nil {
		return err
	}
	r.leader, r.closePipes = solver.Process.Pid, func() { _, _ = stdout.Close(), stderr.Close() }
	r.readers.Go(func() { r.parser.read(stdout) })
	r.readers.Go(func() { r.readStderr(stderr) })
	// If the machine runs out of memory, the kernel takes the solver and spares the harness.
	_ = os.WriteFile(fmt.Sprintf("/proc/%d/oom_score_adj", r.leader), []byte("1000"), 0)
	return nil
}

func (r *run) readStderr(stderr io.Reader) {
	head, _ := io.ReadAll(io.LimitReader(stderr, stderrKept))
	r.Stderr = strings.Join(strings.Fields(string(head)), " ")
	_, _ = io.Copy(io.Discard, stderr)
}

func reap(exits chan<- exit) {
	defer close(exits)
	for {
		var e exit
		var err error
		e.pid, err = syscall.Wait4(-1, &e.status, syscall.WALL, nil)
		switch err {
		case nil:
			e.at = time.Now()
			exits <- e
		case syscall.EINTR:
		default:
			return
		}
	}
}

// watch returns when the run is over. That is when the leader ends, unless it
// is a launcher: one that exits with 0 and leaves the answer to its orphans.
func (r *run) watch(ctx context.Context) {
	deadline, sample := time.After(r.Timeout-time.Since(r.start)), time.Tick(samplePeriod)
	var leaderGone <-chan time.Time
	for {
		select {
		case e, alive := <-r.exits:
			if !alive {
				return
			}
			r.Wall = e.at.Sub(r.start)
			if e.pid != r.leader {
				continue
			}
			if e.status.Signaled() {
				r.Ending, r.Failure = Failed, "killed by "+cmp.Or(unix.SignalName(e.status.Signal()), e.status.Signal().String())
				return
			}
			r.ExitCode = e.status.ExitStatus()
			if r.ExitCode != 0 || r.parser.answered.Load() != nil {
				return
			}
			leaderGone = time.After(samplePeriod) // time for the parser to catch up
		case <-leaderGone:
			if at := r.parser.answered.Load(); at != nil {
				r.Wall = max(r.Wall, at.Sub(r.start))
				return
			}
		case <-sample:
			r.meter.sample()
			if r.exceeds(r.meter.peak) {
				r.Ending, r.Wall = OutOfMemory, time.Since(r.start)
				return
			}
		case <-deadline:
			r.Ending, r.Wall = TimedOut, time.Since(r.start)
			return
		case <-ctx.Done():
			return
		}
	}
}

func (r *run) exceeds(bytes int64) bool { return r.Request.Memory > 0 && bytes > r.Request.Memory }

// killAll returns when no descendant is left. One that forks while it is being
// killed leaves an orphan, which the next sweep finds.
func (r *run) killAll() {
	for sweep := time.Tick(time.Millisecond); ; {
		select {
		case _, alive := <-r.exits:
			if !alive {
				return
			}
		case <-sweep:
			self := os.Getpid()
			kill(descendants(processes(nil), func(p process) bool { return p.parent == self }))
		}
	}
}

// total joins the kernel's accounts with the samples. The accounts miss children
// that nobody waits for and sums of memory; the samples miss what is brief.
func (r *run) total() {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage) // It fails only for a bad argument.
	r.CPU = max(time.Duration(usage.Utime.Nano()+usage.Stime.Nano()), r.meter.cpu())
	peak, largest := r.meter.peak, int64(usage.Maxrss)<<10 //nolint:unconvert // 32 bits on some systems
	// The kernel starts a child's peak at its parent's, so up to that it is only a bound.
	if largest > ownPeak() {
		peak = max(peak, largest)
	}
	if r.exceeds(peak) {
		r.Ending = OutOfMemory
	}
	r.Outcome.Memory = cmp.Or(peak, largest)
}
