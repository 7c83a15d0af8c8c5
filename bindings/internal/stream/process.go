package stream

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
)

var errEnded = errors.New("the output has ended")

// process is one run of the command.
type process struct {
	*exec.Cmd
	in, out io.Closer
	writer  *bufio.Writer
	reader  *bufio.Reader
	exited  chan error
}

type answer struct {
	satisfiable bool
	model       cnf.Model
	failed      []int
	err         error
}

func start(command, environment []string) (*process, error) {
	p := &process{Cmd: exec.Command(command[0], command[1:]...), exited: make(chan error, 1)}
	p.Env, p.Stderr, p.SysProcAttr = environment, os.Stderr, endsWithParent()
	in, errIn := p.StdinPipe()
	out, errOut := p.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	p.in, p.out, p.writer, p.reader = in, out, bufio.NewWriterSize(in, 1<<16), bufio.NewReaderSize(out, 1<<16)
	started := make(chan error)
	go func() {
		// The signal for the parent's death comes when the starting thread ends, so that must outlive the process.
		runtime.LockOSThread()
		err := p.Start()
		started <- err
		if err == nil {
			state, err := p.Process.Wait()
			if err == nil && !slices.Contains([]int{0, 10, 20}, state.ExitCode()) {
				err = errors.New(state.String())
			}
			p.exited <- err
		}
	}()
	if err := <-started; err != nil {
		return nil, fmt.Errorf("LASOLVE_FLAGS needs the lasolve command: %w", err)
	}
	return p, nil
}

// ask writes and reads apart, since the process may print before it has read everything.
func (p *process) ask(clauses []cnf.Lit, assumptions []int) <-chan answer {
	answered, written := make(chan answer, 1), make(chan struct{})
	assumptions = slices.Clone(assumptions)
	go func() {
		defer close(written)
		for _, l := range clauses {
			p.write(l.Int())
		}
		_, _ = p.writer.WriteString("a ")
		for _, n := range append(assumptions, 0) {
			p.write(n)
		}
		_ = p.writer.Flush() // The reader tells of a process that has ended.
	}()
	go func() {
		a := p.read()
		if a.err == nil {
			<-written
		}
		answered <- a
	}()
	return answered
}

func (p *process) write(n int) {
	end := byte(' ')
	if n == 0 {
		end = '\n'
	}
	_, _ = p.writer.Write(append(strconv.AppendInt(p.writer.AvailableBuffer(), int64(n), 10), end))
}

func (p *process) read() (a answer) {
	for stated := false; ; {
		line, err := p.reader.ReadBytes('\n')
		switch text := string(bytes.TrimSpace(line)); {
		case err != nil:
			return answer{err: errEnded}
		case line[0] == 'c':
			// The program's standard output is its own.
			fmt.Fprintln(os.Stderr, text)
		case text == "s UNKNOWN":
			return answer{err: ErrUnknown}
		case !stated && (text == "s SATISFIABLE" || text == "s UNSATISFIABLE"):
			stated, a.satisfiable = true, text == "s SATISFIABLE"
		case stated && line[0] == map[bool]byte{true: 'v', false: 'f'}[a.satisfiable]:
			if whole, err := a.take(line[1:]); whole || err != nil {
				a.err = err
				return a
			}
		default:
			return answer{err: fmt.Errorf("%q has printed %.60q, which is no answer; look at LASOLVE_FLAGS", p.Args, text)}
		}
	}
}

// take reads the literals of a v or f line, and reports whether the closing 0 was among them.
func (a *answer) take(line []byte) (whole bool, err error) {
	for word := range bytes.FieldsSeq(line) {
		switch n, err := strconv.Atoi(string(word)); {
		case err != nil || n < -cnf.MaxVars || n > cnf.MaxVars:
			return false, fmt.Errorf("lasolve has printed %.20q in place of a literal", word)
		case n == 0:
			return true, nil
		case !a.satisfiable:
			a.failed = append(a.failed, n)
		case n > 0:
			a.model = append(a.model, make([]byte, max(0, n/8+1-len(a.model)))...)
			a.model.Set(cnf.FromInt(n))
		}
	}
	return false, nil
}

// stop lets the process end its incarnations on other machines, and write its -stats.
// One that has no question open ends by itself, which it gets some patience for.
func (p *process) stop(patience time.Duration) error {
	defer p.out.Close()
	_ = p.in.Close()
	for _, step := range []struct {
		patience time.Duration
		signal   os.Signal
	}{{patience, syscall.SIGTERM}, {5 * time.Second, os.Kill}} {
		select {
		case err := <-p.exited:
			return err
		case <-time.After(step.patience):
			_ = p.Process.Signal(step.signal)
		}
	}
	return <-p.exited
}
