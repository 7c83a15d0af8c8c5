package processes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/transport/protocol"
)

const tick = 100 * time.Millisecond

// clock is the loop's time. It leaves out the time in which the master was stopped or
// held up by a slow disk, so that no incarnation seems silent because of that.
type clock struct {
	now       time.Duration
	last      time.Time
	ticks     <-chan time.Time
	nextRound <-chan time.Time
}

func (c *Cluster) startClock() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.last = time.Now()
	if c.ticks != nil {
		return
	}
	c.ticks = time.Tick(tick)
	c.threadsBefore, c.gcPercentBefore = runtime.GOMAXPROCS(c.threads()), debug.SetGCPercent(c.gcPercent())
}

func (c *Cluster) restoreRuntime() {
	if c.threadsBefore > 0 {
		runtime.GOMAXPROCS(c.threadsBefore)
		debug.SetGCPercent(c.gcPercentBefore)
	}
}

// AddThread comes before Load, for a goroutine that searches beside the master's loop.
func (c *Cluster) AddThread() { c.config.BlockedThreads++ }

// Wake ends the Step in hand, or the next. Any goroutine may call it.
func (c *Cluster) Wake() { wake(c.woken) }

// Step implements run.Driver.
func (c *Cluster) Step(ctx context.Context, m *master.Master) (err error) {
	for _, packet := range m.Outbox(c.now) {
		if err := c.server.Send(packet); err != nil {
			return err
		}
	}
	// A report that is taken after the last save would count as work, and be in no checkpoint.
	if err := ctx.Err(); err != nil {
		return err
	}
	if c.nextRound == nil && m.Pending() {
		c.nextRound = time.After(protocol.ShortestRound)
	}
	var changed <-chan struct{}
	if c.admission != nil {
		changed = c.admission.changed
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case packet := <-c.server.Inbox:
		c.receive(m, packet)
		c.checkJoiners(m)
	case id := <-c.server.Absent:
		c.noteAbsence(m, id)
	case p := <-c.exits:
		err = c.replace(m, p)
	case <-changed:
		c.applyChanges(m)
	case <-c.woken:
	case <-c.nextRound:
		c.nextRound = nil
	case <-c.ticks:
		runtime.GOMAXPROCS(c.threads())
		debug.SetGCPercent(c.gcPercent())
		err = c.review(m)
	}
	c.now, c.last = c.now+min(time.Since(c.last), 2*tick), time.Now()
	return err
}

// checkJoiners first takes the frames that wait, so that the steps of many are checked side by side.
func (c *Cluster) checkJoiners(m *master.Master) {
	if !m.Unchecked() {
		return
	}
	for range len(c.server.Inbox) {
		c.receive(m, <-c.server.Inbox)
	}
	c.checkers = true
	m.CheckJoiners()
}

// threads returns the master's GOMAXPROCS. It is low, since more threads would spin for work after each frame, on the incarnations' cores.
func (c *Cluster) threads() int {
	incarnationsPerThread := 32
	if c.checkers {
		incarnationsPerThread = 1
	}
	threads := 1 + len(c.members)/incarnationsPerThread
	if c.overlapping.Load() {
		threads++
	}
	return min(runtime.NumCPU(), threads) + c.config.BlockedThreads
}

// gcPercent lets about 16 MiB of frames pass between two collections, unless the input's size is still open.
func (c *Cluster) gcPercent() int {
	if !c.hasBase {
		return 100
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return int(min(400, 20+100*(16<<20)/max(live[0].Value.Uint64(), 1)))
}

// review probes or expels the silent members, and fails if nobody is left or can come.
func (c *Cluster) review(m *master.Master) error {
	connected, err := c.server.Connected()
	if err != nil {
		return fmt.Errorf("lost the NATS server: %w", err)
	}
	c.watchSilence(m, connected)
	switch {
	case len(c.processes) > 0 || len(c.members) > 0 || c.launcher.anyUp() || c.admission.hasJoiner():
		c.activeAt = c.now
		return nil
	case c.config.Token != "" && (c.config.JoinTimeout == 0 || c.now-c.activeAt < c.config.JoinTimeout):
		return nil
	case c.config.Token != "":
		return fmt.Errorf("no machine has joined for %v; see whether the joiners have started, and can reach %s",
			c.config.JoinTimeout, cmp.Or(c.config.NATS.Address, c.Address()))
	case c.gaveUp != nil:
		return fmt.Errorf("no incarnation can run: %w", c.gaveUp)
	}
	return errors.New("no incarnation can run: no host of the host file is of use, and -np is 0")
}
