package simulator

import (
	"time"

	"github.com/lasolve/lasolve/internal/system/machine"
)

// Costs say what things take. Each incarnation has a core to itself, and so has the master.
type Costs struct {
	// TickNanos, if positive, prices work by its ticks, so that runs repeat. Otherwise work takes the CPU time that it took here.
	TickNanos float64
	Delay     time.Duration
	// The master pays FrameTime for each frame in or out, and ByteNanos for each of its bytes.
	FrameTime time.Duration
	ByteNanos float64
}

// Stopwatch returns what Since counts from.
func (c *Costs) Stopwatch() time.Duration {
	if c.TickNanos > 0 {
		return 0
	}
	return machine.CPUTime()
}

// Since returns the virtual time of the work since a Stopwatch.
func (c *Costs) Since(began time.Duration, ticks int64) time.Duration {
	return c.Stopwatch() - began + time.Duration(float64(ticks)*c.TickNanos)
}

func (c *Costs) ofFrame(frame []byte) time.Duration {
	return c.FrameTime + time.Duration(float64(len(frame))*c.ByteNanos)
}
