package processes

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Joiner brings this machine into a run.
type Joiner struct {
	Local
	Route protocol.Route
	Token protocol.Token
	// Retry is how long to look for a master, at first and after losing it.
	Retry time.Duration
	// Stay has it serve one run after another, and look for a master for ever.
	Stay bool
	Say  func(message string)
	// launched says that the master has started this joiner over ssh, and starts another if this one loses it.
	launched bool
}

// unreachable is a fault after which the master is looked for again.
type unreachable struct{ error }

// Join serves until the run has ended, ctx is done or a signal comes.
func (j *Joiner) Join(ctx context.Context) error {
	// The cores are the incarnations'.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	ctx, stop := j.untilInterrupted(ctx)
	defer stop()
	const firstPause, lastPause = 20 * time.Millisecond, time.Second
	since, pause, told := time.Now(), firstPause, false
	for {
		served, err := j.serveRun(ctx, since)
		if served {
			since, pause, told = time.Now(), firstPause, false
		}
		_, lost := errors.AsType[unreachable](err)
		switch {
		case ctx.Err() != nil || err == nil && !j.Stay:
			return nil
		case err == nil:
		case !lost || served && j.launched:
			return fmt.Errorf("%s: %w", j.Route.Address, err)
		case !j.Stay && time.Since(since) >= j.Retry:
			return fmt.Errorf("no master at %s for %v: %w", j.Route.Address, j.Retry, err)
		case !told && !j.Stay:
			j.Say(fmt.Sprintf("no master at %s (%v); trying for %v", j.Route.Address, err, j.Retry))
		case !told:
			j.Say(fmt.Sprintf("no master at %s (%v); waiting for one", j.Route.Address, err))
		}
		told = told || err != nil
		select {
		case <-ctx.Done():
		case <-time.After(pause):
			pause = min(2*pause, lastPause)
		}
	}
}

// serveRun connects once, and serves the run that it finds. It returns nil when that has ended.
func (j *Joiner) serveRun(ctx context.Context, since time.Time) (served bool, err error) {
	timeout := masterLostAfter
	if !j.Stay {
		timeout = min(timeout, max(j.Retry-time.Since(since), time.Second))
	}
	var client *transport.JoinClient
	dialled := make(chan error, 1)
	go func() {
		var err error
		client, err = transport.DialMaster(j.Route, j.Token, timeout)
		dialled <- err
	}()
	select {
	case <-ctx.Done():
		return false, nil
	case err := <-dialled:
		if err != nil {
			return false, j.classify(err)
		}
	}
	defer client.Close()
	s := &session{
		Joiner: j, client: client, exits: make(chan *process, j.Count),
		request: protocol.JoinRequest{Host: machine.Name(), CoreSet: machine.CoreSet(), Cores: machine.Cores()},
	}
	err = s.serve(ctx, timeout)
	return s.request.Run != "", err
}

// classify marks the faults after which the master is looked for again. A joiner that stays waits for room at a full server.
func (j *Joiner) classify(err error) error {
	if transport.Refused(err) && (!j.Stay || !errors.Is(err, transport.ErrFull)) {
		return err
	}
	return unreachable{err}
}

// untilInterrupted ends the context at once on Ctrl-C. After other signals the incarnations get most of their lingerTime.
func (j *Joiner) untilInterrupted(ctx context.Context) (context.Context, func()) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(interrupt.Context(), func() {
		defer cancel()
		if cause := interrupt.Cause(); !errors.Is(cause, interrupt.ErrKeyboard) {
			go j.Say("leaving: " + cause.Error())
			time.Sleep(lingerTime * 3 / 4)
		}
	})
	return ctx, func() {
		stop()
		cancel()
	}
}
