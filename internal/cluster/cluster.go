// Package cluster runs a master for real: it starts the NATS server and the
// incarnations' processes, carries frames, and replaces processes that die or freeze.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/lasolve/lasolve/internal/basefile"
	"github.com/lasolve/lasolve/internal/machine"
	"github.com/lasolve/lasolve/internal/master"
	"github.com/lasolve/lasolve/transport"
)

const (
	tick = 100 * time.Millisecond
	// round is how long shared clauses wait at most.
	round = 20 * time.Millisecond
	// An incarnation that is silent for frozenAfter is killed. A new one has longer to say hello.
	frozenAfter, helloWithin = 8 * time.Second, 60 * time.Second
	// A place is given up after mostCrashes lives in a row that are shorter than shortLife.
	mostCrashes = 5
	shortLife   = 30 * time.Second
)

// Config describes the local incarnations.
type Config struct {
	Count int
	// Command starts one.
	Command []string
	Warn    func(message string)
}

// Cluster is a NATS server with its incarnations.
type Cluster struct {
	config Config
	server *transport.Server
	base   *os.File
	exits  chan *process
	lastID transport.ID
	now    time.Duration
	place  master.Place
	byID   map[transport.ID]*process

	// mutex guards processes and closed, since Close may come at any time.
	mutex     sync.Mutex
	processes []*process
	closed    bool
}

// Start starts the server and the processes, which connect while the caller prepares the base.
func Start(config Config) (*Cluster, error) {
	server, err := transport.StartServer()
	if err != nil {
		return nil, err
	}
	c := &Cluster{config: config, server: server, base: basefile.Create(), exits: make(chan *process, config.Count)}
	c.place, c.byID = master.Place{Machine: machine.Name(), Cores: machine.Cores()}, map[transport.ID]*process{}
	for range config.Count {
		if err := c.spawn(0); err != nil {
			c.Close()
			return nil, err
		}
	}
	return c, nil
}

func (c *Cluster) spawn(crashes int) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return errors.New("the run has ended")
	}
	c.lastID++
	p, err := c.start(c.lastID)
	if err == nil {
		p.crashes, p.startedAt, p.heardAt = crashes, c.now, c.now
		c.processes, c.byID[p.id] = append(c.processes, p), p
	}
	return err
}

// Close kills the processes and stops the server. It may be called again.
func (c *Cluster) Close() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return
	}
	c.closed = true
	for _, p := range c.processes {
		p.kill()
	}
	// A killed process of many gigabytes takes a while to vanish, and needs no help with it.
	patience, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	for _, p := range c.processes {
		select {
		case <-p.ended:
		case <-patience.Done():
		}
	}
	c.server.Close()
}

// Drive runs m until it is done. It calls progress 10 to 20 times a second, and at the end.
func (c *Cluster) Drive(ctx context.Context, m *master.Master, progress func()) error {
	if err := c.shareBase(m); err != nil {
		return err
	}
	// More threads would spin for work after each frame, on the incarnations' cores.
	const incarnationsPerThread = 32
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(runtime.NumCPU(), 1+c.config.Count/incarnationsPerThread)))
	defer debug.SetGCPercent(debug.SetGCPercent(relaxedGCPercent()))
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	defer progress()
	var nextRound <-chan time.Time
	var shownAt time.Duration
	for last := time.Now(); !m.Done(); {
		var err error
		select {
		case <-ctx.Done():
			return ctx.Err()
		case packet := <-c.server.Inbox:
			c.receive(m, packet)
		case p := <-c.exits:
			err = c.replace(m, p)
		case <-ticker.C:
			c.expelFrozen()
			shownAt = -tick
		case <-nextRound:
			nextRound = nil
		}
		// Time in which the master itself did not run, stopped or held up by a
		// slow disk, counts against no incarnation.
		c.now, last = c.now+min(time.Since(last), 2*tick), time.Now()
		if c.now-shownAt >= tick/2 {
			shownAt = c.now
			progress()
		}
		for _, packet := range m.Outbox(c.now) {
			err = errors.Join(err, c.server.Send(packet))
		}
		if err != nil {
			return err
		}
		if nextRound == nil && m.Pending() {
			nextRound = time.After(round)
		}
	}
	return nil
}

// relaxedGCPercent lets about 32 MiB of frames pass between two collections, whatever the input's size.
func relaxedGCPercent() int {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return int(min(400, 20+100*(32<<20)/memory.HeapAlloc))
}

func (c *Cluster) shareBase(m *master.Master) error {
	if c.base == nil {
		return nil
	}
	lits := m.TakeBase()
	if err := basefile.Fill(c.base, lits); err != nil {
		return fmt.Errorf("sharing the base: %w", err)
	}
	if len(lits) > 1<<20 {
		debug.FreeOSMemory()
	}
	return nil
}

func (c *Cluster) receive(m *master.Master, packet transport.Packet) {
	p := c.byID[packet.Peer]
	if p == nil || p.expelledFor != "" {
		return
	}
	if p.heardAt = c.now; !p.joined {
		p.joined = true
		m.Join(p.id, c.server.Invitation(p.id).Run, c.place)
	}
	if broken, err := m.Receive(packet, c.now); broken {
		p.expelledFor = err.Error()
		p.kill()
	} else if err != nil {
		c.config.Warn(fmt.Sprintf("dropped a frame of incarnation %d: %v", p.id, err))
	}
}

func (c *Cluster) expelFrozen() {
	if len(c.server.Inbox) > 0 {
		return // A sign of life may be among the frames that wait.
	}
	for _, p := range c.processes {
		if silence := c.now - p.heardAt; p.expelledFor == "" && silence > frozenAfter && (p.joined || silence > helloWithin) {
			p.expelledFor = fmt.Sprintf("it was silent for %.0f s", silence.Seconds())
			p.kill()
		}
	}
}

// replace gives out the node of a process that has ended, and starts another unless they keep dying.
func (c *Cluster) replace(m *master.Master, p *process) error {
	c.mutex.Lock()
	c.processes = slices.DeleteFunc(c.processes, func(other *process) bool { return other == p })
	delete(c.byID, p.id)
	closed := c.closed
	c.mutex.Unlock()
	if closed {
		return errors.New("the run has ended")
	}
	m.Lose(p.id)
	crashes := 0
	if c.now-p.startedAt < shortLife || !p.joined {
		crashes = p.crashes + 1
	}
	err := fmt.Errorf("%d in a row died soon after starting", crashes)
	if crashes < mostCrashes {
		err = c.spawn(crashes)
	}
	switch {
	case err == nil:
		c.config.Warn(fmt.Sprintf("incarnation %d is lost, and another takes its place (%s)", p.id, p.cause()))
	case len(c.processes) > 0:
		c.config.Warn(fmt.Sprintf("incarnation %d is lost (%s) and not replaced: %v", p.id, p.cause(), err))
	default:
		return fmt.Errorf("no incarnation can run: %w; the last one ended with %s", err, p.cause())
	}
	return nil
}
