package supervise

import (
	"context"
	"fmt"
	"io"
	"os"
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
	usage  syscall.Rusage // includes the children that it waited for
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
	largestRSS int64
	parser     *parser
	pipes      []*os.File
	readers    sync.WaitGroup
}

func execute(ctx context.Context, request Request) Outcome {
	r := &run{Request: request, exits: make(chan exit), parser: newParser(request.Vars)}
	r.ExitCode = -1
	if err := r.launch(); err != nil {
		r.Ending, r.Failure = Failed, "cannot start: "+err.Error()
	} else {
		go reap(r.exits)
		r.watch(ctx)
		r.killAll()
	}
	r.drain()
	r.total()
	return r.Outcome
}

func (r *run) launch() error {
	stdin, err := os.Open(os.DevNull)
	if err != nil {
		return err
	}
	defer stdin.Close()
	files := []uintptr{stdin.Fd()}
	for _, read := range []func(io.Reader){r.parser.read, r.readStderr} {
		ours, theirs, err := os.Pipe()
		if err != nil {
			return err
		}
		defer theirs.Close()
		files, r.pipes = append(files, theirs.Fd()), append(r.pipes, ours)
		r.readers.Go(func() { read(ours) })
	}
	args := make([]string, len(r.Args))
	for i, arg := range r.Args {
		args[i] = string(arg)
	}
	r.start = time.Now()
	r.leader, err = syscall.ForkExec(args[0], args, &syscall.ProcAttr{
		Env:   os.Environ(),
		Files: files,
		Sys:   &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL},
	})
	if err == nil {
		// If the machine runs out of memory, the kernel takes the solver and spares the harness.
		_ = os.WriteFile(fmt.Sprintf("/proc/%d/oom_score_adj", r.leader), []byte("1000"), 0)
	}
	return err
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
		e.pid, err = syscall.Wait4(-1, &e.status, syscall.WALL, &e.usage)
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
	deadline := time.NewTimer(r.Timeout - time.Since(r.start))
	defer deadline.Stop()
	sample := time.NewTicker(samplePeriod)
	defer sample.Stop()
	var leaderGone <-chan time.Time
	for {
		select {
		case e, alive := <-r.exits:
			if !alive {
				return
			}
			r.account(e)
			r.Wall = e.at.Sub(r.start)
			if e.pid != r.leader {
				continue
			}
			if e.status.Signaled() {
				r.Ending, r.Failure = Failed, "killed by "+signalName(e.status.Signal())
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
		case <-sample.C:
			r.meter.sample()
			if r.exceeds(r.meter.peak) {
				r.Ending, r.Wall = OutOfMemory, time.Since(r.start)
				return
			}
		case <-deadline.C:
			r.Ending, r.Wall = TimedOut, time.Since(r.start)
			return
		case <-ctx.Done():
			return
		}
	}
}

func signalName(signal syscall.Signal) string {
	if name := unix.SignalName(signal); name != "" {
		return name
	}
	return signal.String()
}

func (r *run) exceeds(bytes int64) bool { return r.Request.Memory > 0 && bytes > r.Request.Memory }

func (r *run) account(e exit) {
	r.CPU += time.Duration(e.usage.Utime.Nano() + e.usage.Stime.Nano())
	r.largestRSS = max(r.largestRSS, int64(e.usage.Maxrss)<<10) //nolint:unconvert // 32 bits on some systems
}

// killAll returns when no descendant is left. One that forks while it is being
// killed leaves an orphan, which the next sweep finds.
func (r *run) killAll() {
	sweep := time.NewTicker(time.Millisecond)
	defer sweep.Stop()
	for {
		select {
		case e, alive := <-r.exits:
			if !alive {
				return
			}
			r.account(e)
		case <-sweep.C:
			self := os.Getpid()
			kill(descendants(processes(nil), func(p process) bool { return p.parent == self }))
		}
	}
}

// drain reads what is left in the pipes. The deadline serves only if a solver
// has handed one to a process that is not its descendant.
func (r *run) drain() {
	for _, pipe := range r.pipes {
		_ = pipe.SetReadDeadline(time.Now().Add(5 * time.Second))
		defer pipe.Close()
	}
	r.readers.Wait()
	r.Output = r.parser.Output
}

// total joins the kernel's accounts with the samples. The accounts miss children
// that nobody waits for and sums of memory; the samples miss what is brief.
func (r *run) total() {
	r.CPU = max(r.CPU, r.meter.cpu())
	peak := r.meter.peak
	// The kernel starts a child's peak at its parent's, so up to that it is only a bound.
	if inherited := r.largestRSS <= ownPeak(); !inherited {
		peak = max(peak, r.largestRSS)
	}
	if r.exceeds(peak) {
		r.Ending = OutOfMemory
	}
	r.Outcome.Memory = peak
	if peak == 0 {
		r.Outcome.Memory = r.largestRSS
	}
}
