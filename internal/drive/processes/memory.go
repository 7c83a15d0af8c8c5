package processes

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/internal/system/machine"
)

// memoryLimit keeps a process within its memory: first by returning garbage, then by shedding learned clauses.
type memoryLimit struct {
	limit int64
	// held measures the process, and free returns its garbage to the system.
	held func() int64
	free func()
	// mark is the usage up to which review does nothing.
	mark      int64
	wantsShed atomic.Bool
}

// keepWithin watches the process from now on. It calls fail if the limit, where there is one, cannot be kept.
func keepWithin(limit int64, fail func(error)) *memoryLimit {
	b := &memoryLimit{limit: limit, held: machine.Held, free: debug.FreeOSMemory}
	if limit == 0 {
		return b
	}
	// This stops only what grows too fast to be seen. It counts address space, of which the arrays reserve more than they touch.
	const runtimeSpace = 256 << 20
	machine.LimitData(2*min(limit, 1<<60) + runtimeSpace)
	go func() {
		for range time.Tick(20 * time.Millisecond) {
			if err := b.review(); err != nil {
				fail(err)
			}
		}
	}()
	return b
}

func (b *memoryLimit) review() error {
	// An array that grows is there twice for a moment, so shedding begins well below the limit.
	mark := max(b.mark, b.limit/3*2)
	if b.held() <= mark {
		return nil
	}
	b.free()
	held := b.held()
	if held > b.limit {
		return fmt.Errorf("out of memory: it needs %.1f MiB, and -memory allows %.1f", float64(held)/(1<<20), float64(b.limit)/(1<<20))
	}
	if held > mark {
		b.wantsShed.Store(true)
	}
	// Shed clauses leave room that new ones fill, so only further growth calls for more.
	b.mark = held + (b.limit-held)/8
	return nil
}

// collect frees a job's memory. Much of it goes back to the system, since the next job may be far smaller.
func collect() {
	const much = 128 << 20
	if machine.Held() > much {
		debug.FreeOSMemory()
	} else {
		runtime.GC()
	}
}

// recently returns measure, but taken at most once a second.
func recently(measure func() int64) func() int64 {
	var value int64
	var at time.Time
	return func() int64 {
		if time.Since(at) > time.Second {
			value, at = measure(), time.Now()
		}
		return value
	}
}
