package processes

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/lasolve/lasolve/internal/drive/processes/basefile"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/transport/protocol"
)

// An incarnation is not replaced after mostCrashes processes in a row have each run for less than shortUptime.
const (
	mostCrashes = 5
	shortUptime = 30 * time.Second
)

// process is an incarnation on this machine.
type process struct {
	id      protocol.ID
	command *exec.Cmd
	stdin   io.WriteCloser
	stderr  headBuffer
	// ended is closed once the process is waited for.
	ended     chan struct{}
	startedAt time.Time

	// crashes counts the processes in a row that died early, and that this one replaces.
	crashes int
	// expelledFor says why it was killed.
	expelledFor string
}

// An incarnation inherits the files of the base and of the input under these descriptors.
const baseDescriptor, inputDescriptor = 3, 4

// startProcess runs program as an incarnation, and sends it on exits when it has ended. input may be nil.
func startProcess(program Program, config protocol.IncarnationConfig, base *basefile.Base, input *os.File, exits chan<- *process) (*process, error) {
	p := &process{id: config.Credentials.ID, command: program.command(incarnationRole), ended: make(chan struct{}), startedAt: time.Now()}
	p.command.Env, p.command.Stderr = append(os.Environ(), "GOMAXPROCS=1"), cpuLimitWatcher{&p.stderr}
	if base.File() != nil {
		p.command.ExtraFiles, config.MapsBase = []*os.File{base.File(), input}, true
	}
	var err error
	if p.stdin, err = p.command.StdinPipe(); err != nil {
		return nil, err
	}
	err = startChild(p.command, func() {
		// One long step may keep a process from saying so before the kernel kills it.
		if state := p.command.ProcessState; state != nil && interrupt.ExceedsCPULimit(state.UserTime()+state.SystemTime()) {
			interrupt.Raise(interrupt.ErrCPULimit)
		}
		close(p.ended)
		exits <- p
	})
	if err != nil {
		return nil, fmt.Errorf("starting an incarnation: %w", err)
	}
	go p.configure(&config, base)
	return p, nil
}

// cpuLimitWatcher is an incarnation's standard error, on which it says that its CPU time is used up.
// That interrupts this process too, since a successor with a fresh allowance would defeat the limit.
type cpuLimitWatcher struct{ io.Writer }

func (r cpuLimitWatcher) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte(interrupt.ErrCPULimit.Error())) {
		interrupt.Raise(interrupt.ErrCPULimit)
	}
	return r.Writer.Write(p)
}

// startChild starts a command that dies with this process, and calls ended once it is waited for.
func startChild(command *exec.Cmd, ended func()) error {
	dieWithParent(command)
	started := make(chan error)
	go func() {
		// The signal at the parent's death comes when the thread that started the child ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := command.Start()
		started <- err
		if err == nil {
			_ = command.Wait() // ProcessState has the cause.
			ended()
		}
	}()
	return <-started
}

// configure sends the configuration, and then the base unless the process maps it.
// It ignores errors: they mean that the process has died, which its owner hears of.
func (p *process) configure(config *protocol.IncarnationConfig, base *basefile.Base) {
	if protocol.WriteLine(p.stdin, config) != nil || config.MapsBase {
		return
	}
	select {
	case <-base.Sealed():
		_, _ = io.Copy(p.stdin, base.Content())
	case <-p.ended:
	}
}

func (p *process) expel(reason string) {
	if p.expelledFor == "" {
		p.expelledFor = reason
		p.kill()
	}
}

func (p *process) kill() {
	if os.Getenv(profileVariable) != "" {
		_ = p.stdin.Close()
		select {
		case <-p.ended:
		case <-time.After(2 * time.Second):
		}
	}
	_ = p.command.Process.Kill() // It may have ended already.
}

func killAll(processes []*process) {
	for _, p := range processes {
		p.kill()
	}
	// A killed process of many gigabytes takes a while to vanish, and needs no help with it.
	timeout, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	for _, p := range processes {
		select {
		case <-p.ended:
		case <-timeout.Done():
		}
	}
}

// neverConnected is the reason to expel a process that has hung since its start, however long ago.
const neverConnected = "it never connected"

// crashesInARow returns the count for the replacement of an ended process, or why there is to be none.
func (p *process) crashesInARow() (crashes int, err error) {
	if time.Since(p.startedAt) < shortUptime || p.expelledFor == neverConnected {
		crashes = p.crashes + 1
	}
	if crashes >= mostCrashes {
		err = fmt.Errorf("%d in a row died soon after starting", crashes)
	}
	return crashes, err
}

// cause says why an ended process ended.
func (p *process) cause() string {
	if p.expelledFor != "" {
		return p.expelledFor
	}
	return causeOf(p.command, &p.stderr)
}

func causeOf(ended *exec.Cmd, stderr *headBuffer) string {
	cause := ended.ProcessState.String()
	if said := strings.TrimSpace(stderr.kept.String()); said != "" {
		cause += ": " + said
	}
	return cause
}

// headBuffer keeps the beginning of a stream, where a crash names its cause.
type headBuffer struct{ kept bytes.Buffer }

func (h *headBuffer) Write(p []byte) (int, error) {
	const size = 2048
	h.kept.Write(p[:min(len(p), size-h.kept.Len())])
	return len(p), nil
}
