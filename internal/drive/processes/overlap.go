package processes

import (
	"runtime/debug"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/drive/processes/basefile"
	"github.com/lasolve/lasolve/internal/system/machine"
)

// ShareInput implements run.Overlapper. The master and its incarnations then have one copy of the input between them.
func (c *Cluster) ShareInput(f *cnf.Formula, searches int) int {
	each := bytesFor(int64(len(f.Lits)))
	searches = min(searches, c.place.Cores-1)
	if memory := machine.Memory(); memory > 0 {
		// Simplifying takes as much as a search.
		searches = min(searches, int((usable(memory)-machine.Held())/each)-1)
	}
	if searches < 1 || c.config.Memory > 0 && each > c.config.Memory || c.base.File() == nil || c.input.File() == nil || c.input.Fill(f.Lits) != nil {
		return 0
	}
	lits, err := basefile.Map(int(c.input.File().Fd()), len(f.Lits))
	if err != nil {
		return 0
	}
	f.Lits, c.hasBase = lits, true
	if len(lits) > 1<<22 {
		debug.FreeOSMemory()
	}
	return searches
}

// Overlap implements run.Overlapper.
func (c *Cluster) Overlap(work func() (ticks int64)) (ended func() bool) {
	c.overlapping.Store(true)
	c.startClock()
	go func() {
		work()
		c.overlapping.Store(false)
		c.Wake()
	}()
	return func() bool { return !c.overlapping.Load() }
}
