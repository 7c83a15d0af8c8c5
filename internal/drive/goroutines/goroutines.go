// Package goroutines carries a run within one process. Each incarnation has a
// goroutine from the first Step to the next Pause, and none in between.
package goroutines

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/incarnation"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// ErrBroken is the cause when an incarnation or the master cannot go on.
var ErrBroken = errors.New("the search has broken down")

// Broken returns the error for a panic. It must be called while that is being recovered.
func Broken(cause string) error {
	return fmt.Errorf("%w: %s; please report this\n%s", ErrBroken, cause, debug.Stack())
}

// Driver belongs to the goroutine that runs the master.
type Driver struct {
	options *options.Options
	first   *engine.Incremental
	workers []*worker
	inbox   mailbox
	began   time.Time
	// shift is nil during a pause, and last is the one before that.
	shift, last *shift
}

// shift is the time between two pauses.
type shift struct {
	over chan struct{}
	// hurried ends long steps early.
	hurried atomic.Bool
}

type worker struct {
	*incarnation.Incarnation
	id    protocol.ID
	inbox mailbox
	// rested is closed when its latest goroutine has ended.
	rested chan struct{}
	// These belong to that goroutine.
	shift *shift
	base  []cnf.Lit
}

// New returns a driver whose first incarnation uses the given search of the input.
func New(o *options.Options, first *engine.Incremental) *Driver {
	return &Driver{options: o, first: first, inbox: newMailbox(), began: time.Now()}
}

// Step implements run.Driver.
func (d *Driver) Step(ctx context.Context, m *master.Master) error {
	if d.shift == nil {
		d.resume(m)
	}
	d.send(m)
	patience := 100 * time.Millisecond
	if m.Pending() {
		patience = 5 * time.Millisecond
	}
	select {
	case <-ctx.Done():
	case <-d.inbox.filled:
	case <-time.After(patience):
	}
	// Err is asked at every step, since the context of a C program learns of its end only then.
	if err := ctx.Err(); err != nil {
		d.shift.hurried.Store(true)
		return err
	}
	for _, l := range d.inbox.take() {
		if l.err == nil {
			_, l.err = m.Receive(l.Packet, time.Since(d.began))
		}
		if l.err != nil {
			return errors.Join(ErrBroken, l.err)
		}
	}
	return nil
}

func (d *Driver) resume(m *master.Master) {
	for len(d.workers) < d.options.Incarnations {
		w := &worker{id: run.FirstID + protocol.ID(len(d.workers)), inbox: newMailbox(), rested: make(chan struct{})}
		close(w.rested)
		host := incarnation.Host{
			MapBase:     func(int) ([]cnf.Lit, error) { return w.base, nil },
			Interrupted: func() bool { return w.shift.hurried.Load() },
			Dropped:     func(err error) { d.inbox.put(letter{err: err}) },
		}
		if w.id == run.FirstID {
			host.Search = d.first
		}
		w.Incarnation, d.workers = incarnation.New(w.id, protocol.NewLosslessLink(), host), append(d.workers, w)
		m.Join(w.id, protocol.NewLosslessLink(), master.Place{Cores: runtime.GOMAXPROCS(0), MapsBase: true})
	}
	d.shift = &shift{over: make(chan struct{})}
	for _, w := range d.workers {
		earlier, rested, shift := w.rested, make(chan struct{}), d.shift
		w.rested = rested
		go func() {
			defer close(rested)
			<-earlier
			w.shift = shift
			if err := w.serve(&d.inbox, d.options.SliceTicks()); err != nil {
				d.inbox.put(letter{err: err})
			}
		}()
	}
}

func (d *Driver) send(m *master.Master) {
	base, packets := m.TakeBase(), m.Outbox(time.Since(d.began))
	for _, w := range d.workers {
		if base != nil {
			w.inbox.put(letter{base: base})
		}
		for _, packet := range packets {
			if packet.Peer == 0 || packet.Peer == w.id {
				w.inbox.put(letter{Packet: packet})
			}
		}
	}
}

// Pause has the goroutines end after the step in hand, and does not wait for that. Their jobs stay.
func (d *Driver) Pause(m *master.Master) {
	if d.shift != nil {
		d.send(m)
		close(d.shift.over)
		d.last, d.shift = d.shift, nil
	}
}

// AwaitFirst returns when the first incarnation is at rest, after a Pause.
func (d *Driver) AwaitFirst() {
	if len(d.workers) > 0 {
		<-d.workers[0].rested
	}
}

// Close returns when all goroutines have ended.
func (d *Driver) Close() {
	if d.shift != nil {
		close(d.shift.over)
		d.last, d.shift = d.shift, nil
	}
	for _, w := range d.workers {
		d.last.hurried.Store(true)
		<-w.rested
	}
}

// serve reads the inbox once more when the shift is over, so that stopped jobs give up their memory.
func (w *worker) serve(master *mailbox, sliceTicks int64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Broken(fmt.Sprint(cause))
		}
	}()
	for over := false; !over && err == nil; runtime.Gosched() {
		if !w.Busy() {
			select {
			case <-w.inbox.filled:
			case <-w.shift.over:
			}
		}
		select {
		case <-w.shift.over:
			over = true
		default:
		}
		if err = w.receive(); err == nil && !over {
			_, err = w.Work(sliceTicks)
		}
		for _, frame := range w.Outbox(0) {
			master.put(letter{Packet: protocol.Packet{Peer: w.id, Frame: frame}})
		}
	}
	return err
}

func (w *worker) receive() error {
	for _, l := range w.inbox.take() {
		if l.base != nil {
			w.base = l.base
		} else if err := w.Receive(l.Packet, 0); err != nil {
			return err
		}
	}
	return nil
}
