package processes

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lasolve/lasolve/transport/protocol"
)

// launcher keeps a joiner running on each host of the host file.
type launcher struct {
	cancel  func()
	running sync.WaitGroup
	remotes []*remote
}

// A host that fails is tried again after a pause that doubles between these.
const firstRelaunch, lastRelaunch = time.Second, 2 * time.Minute

func (l *launcher) start(config *Config, joiner protocol.JoinerConfig) {
	ctx, cancel := context.WithCancel(context.Background())
	l.cancel = cancel
	program := sync.OnceValues(ownBinary)
	for _, host := range config.Hosts {
		joiner.Count = host.Slots
		r := &remote{Host: host, joiner: joiner, listen: config.Listen, program: program}
		r.expected.Store(true)
		l.remotes = append(l.remotes, r)
		l.running.Go(func() { r.keepRunning(ctx, config.Warn) })
	}
}

func (l *launcher) anyUp() bool {
	return slices.ContainsFunc(l.remotes, func(r *remote) bool { return r.expected.Load() })
}

func (l *launcher) stop() {
	if l.cancel != nil {
		l.cancel()
		l.running.Wait()
	}
}

// keepRunning runs the host's joiner again and again, until it leaves of its own accord.
func (r *remote) keepRunning(ctx context.Context, warn func(string)) {
	defer r.expected.Store(false)
	everStarted, failures := false, 0
	for {
		began, started := time.Now(), false
		err := r.run(ctx, func() {
			started, everStarted = true, true
			r.expected.Store(true)
		})
		if ctx.Err() != nil && !everStarted && failures == 0 && time.Since(began) > time.Second {
			warn(fmt.Sprintf("host %s had not answered when the run ended", r.Name))
		}
		if ctx.Err() != nil || err == nil {
			return
		}
		if started && time.Since(began) >= shortUptime {
			failures = 0
		}
		failures++
		switch {
		case failures > 1:
		case started:
			warn(fmt.Sprintf("host %s is lost, and will be tried again (%v)", r.Name, err))
		default:
			warn(fmt.Sprintf("cannot start host %s, and going on without it (%v)", r.Name, err))
		}
		r.expected.Store(everStarted && failures < mostCrashes)
		select {
		case <-ctx.Done():
			return
		case <-time.After(min(firstRelaunch<<min(failures-1, 10), lastRelaunch)):
		}
	}
}
