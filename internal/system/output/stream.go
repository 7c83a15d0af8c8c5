package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/lasolve/lasolve/internal/system/interrupt"
)

// The standard streams. Commands write to these, and not to os.Stdout and os.Stderr.
var (
	Stdout = newStream(os.Stdout)
	Stderr = newStream(os.Stderr)
)

// ErrStdoutClosed is the error of Stdout once its reader has left, as head does. That also interrupts the process.
var ErrStdoutClosed = errors.New("standard output is closed")

// Stream is a pipe, a terminal or a device. It waits for its reader for as long as
// that takes, but gives up on one that stalls once the process is interrupted.
type Stream struct {
	// opened is closed once file or openErr is set.
	opened  chan struct{}
	file    *os.File
	openErr error

	// mutex keeps writes apart, and guards broken, after which none is tried.
	mutex  sync.Mutex
	broken error
}

func newStream(file *os.File) *Stream {
	s := &Stream{opened: make(chan struct{}), file: file}
	close(s.opened)
	return s
}

// openStream does not wait for the reader of a named pipe.
func openStream(path string, info fs.FileInfo) (*Stream, error) {
	if file, err := openAtOnce(path, info); err != nil {
		return nil, err
	} else if file != nil {
		return newStream(file), nil
	}
	s := &Stream{opened: make(chan struct{})}
	go func() {
		defer close(s.opened)
		s.file, s.openErr = os.OpenFile(path, os.O_WRONLY, 0)
	}()
	return s, nil
}

func (s *Stream) awaitReader() error {
	select {
	case <-s.opened:
	case <-interrupt.Overdue():
	}
	if !s.isOpen() {
		return fmt.Errorf("%w, and nobody has opened the pipe", interrupt.Cause())
	}
	return s.openErr
}

func (s *Stream) isOpen() bool {
	select {
	case <-s.opened:
		return true
	default:
		return false
	}
}

func (s *Stream) Write(p []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.broken == nil {
		s.broken = s.awaitReader()
	}
	if s.broken != nil {
		return 0, s.broken
	}
	// Nothing can cut short a write to an inherited descriptor, so it has a goroutine that can be left behind.
	var n int
	var err error
	written := make(chan struct{})
	go func() {
		defer close(written)
		n, err = s.file.Write(p)
	}()
	switch {
	case !s.await(written):
		s.broken = fmt.Errorf("%w, and the reader has stalled", interrupt.Cause())
	case s == Stdout && errors.Is(err, syscall.EPIPE):
		s.broken = ErrStdoutClosed
		interrupt.Raise(s.broken)
	default:
		return n, err
	}
	return 0, s.broken
}

// await reports whether a write has ended. After an interruption it waits only as long as the reader makes room in the pipe.
func (s *Stream) await(written <-chan struct{}) bool {
	const patience = 150 * time.Millisecond
	began := time.Now()
	select {
	case <-written:
		return true
	case <-interrupt.Overdue():
	}
	// A write that has just filled the pipe may not have returned yet, so a full pipe is looked at twice.
	for pause, full := patience-time.Since(began), 0; full < 2; pause = patience / 5 {
		select {
		case <-written:
			return true
		case <-time.After(pause):
		}
		if !hasRoom(s.file) {
			full++
		}
	}
	return false
}

func (s *Stream) close() {
	if s.isOpen() && s.file != nil {
		_ = s.file.Close()
	}
}
