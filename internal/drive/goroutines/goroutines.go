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
	// period is nil during a pause, and last is the one before that.
	period, last *period
}

// period is the time between two pauses.
type period struct {
	over chan struct{}
	// interrupted ends long steps early.
	interrupted atomic.Bool
}

type worker struct {
	*incarnation.Incarnation
	id    protocol.ID
	inbox mailbox
	// ended is closed when its latest goroutine has ended.
	ended chan struct{}
	// These belong to that goroutine.
	period *period
	base   []cnf.Lit
}

// New returns a driver whose first incarnation uses the given search of the input.
func New(o *options.Options, first *engine.Incremental) *Driver {
	return &Driver{options: o, first: first, inbox: newMailbox(), began: time.Now()}
}

// Step implements run.Driver.
func (d *Driver) Step(ctx context.Context, m *master.Master) error {
	if d.period == nil {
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
		d.period.interrupted.Store(true)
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
		w := &worker{id: run.FirstID + protocol.ID(len(d.workers)), inbox: newMailbox(), ended: make(chan struct{})}
		close(w.ended)
		host := incarnation.Host{
			MapBase:     func(int) ([]cnf.Lit, error) { return w.base, nil },
			Interrupted: func() bool { return w.period.interrupted.Load() },
			Dropped:     func(err error) { d.inbox.put(message{err: err}) },
		}
		if w.id == run.FirstID {
			host.Search = d.first
		}
		w.Incarnation, d.workers = incarnation.New(w.id, protocol.NewLosslessLink(), host), append(d.workers, w)
		m.Join(w.id, protocol.NewLosslessLink(), master.Place{Cores: runtime.GOMAXPROCS(0), MapsBase: true})
	}
	d.period = &period{over: make(chan struct{})}
	for _, w := range d.workers {
		earlier, ended, period := w.ended, make(chan struct{}), d.period
		w.ended = ended
		go func() {
			defer close(ended)
			<-earlier
			w.period = period
			if err := w.serve(&d.inbox, d.options.SliceTicks()); err != nil {
				d.inbox.put(message{err: err})
			}
		}()
	}
}

func (d *Driver) send(m *master.Master) {
	base, packets := m.TakeBase(), m.Outbox(time.Since(d.began))
	for _, w := range d.workers {
		if base != nil {
			w.inbox.put(message{base: base})
		}
		for _, packet := range packets {
			if packet.Peer == 0 || packet.Peer == w.id {
				w.inbox.put(message{Packet: packet})
			}
		}
	}
}

// Pause has the goroutines end after the step in hand, and does not wait for that. Their jobs stay.
func (d *Driver) Pause(m *master.Master) {
	if d.period != nil {
		d.send(m)
		close(d.period.over)
		d.last, d.period = d.period, nil
	}
}

// AwaitFirst returns when the first incarnation has no goroutine, after a Pause.
func (d *Driver) AwaitFirst() {
	if len(d.workers) > 0 {
		<-d.workers[0].ended
	}
}

// Rest pauses, and returns when the run may use the first incarnation's search.
func (d *Driver) Rest(m *master.Master) {
	d.Pause(m)
	d.AwaitFirst()
}

// Close returns when all goroutines have ended.
func (d *Driver) Close() {
	if d.period != nil {
		close(d.period.over)
		d.last, d.period = d.period, nil
	}
	for _, w := range d.workers {
		d.last.interrupted.Store(true)
		<-w.ended
	}
}

// serve reads the inbox once more when the period is over, so that stopped jobs give up their memory.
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
			case <-w.period.over:
			}
		}
		select {
		case <-w.period.over:
			over = true
		default:
		}
		err = w.receive()
		if err == nil && !over {
			_, err = w.Work(sliceTicks)
		}
		for _, frame := range w.Outbox(0) {
			master.put(message{Packet: protocol.Packet{Peer: w.id, Frame: frame}})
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
