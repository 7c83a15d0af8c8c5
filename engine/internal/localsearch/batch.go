package localsearch

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

const (
	largeLiterals = 1 << 19
	batchSize     = 32
	// falsePerBatched keeps a batch a small sample of the false clauses.
	falsePerBatched = 2
)

// stepBatch takes several steps. On a large formula a step is a chain of cache
// misses, each waiting for the last. Reading each link for the whole batch first
// lets the misses overlap. The reads only warm the cache: every step still
// decides on the assignment that it finds.
func (w *Walker) stepBatch() {
	var (
		batch   [batchSize]uint32
		chances [batchSize]uint64
		likely  [batchSize]cnf.Lit
		touched uint32
	)
	for i := range batch {
		batch[i] = w.takePending()
	}
	for _, c := range batch {
		touched += uint32(*raw.At(w.tallies, c)) + *raw.At(w.starts, c)
	}
	size := 0
	for _, c := range batch {
		t := raw.At(w.tallies, c)
		isFalse := t.none()
		*t &^= tally(1-isFalse) * listed
		batch[size] = c
		size += isFalse
	}
	clauses := batch[:size]
	for _, c := range clauses {
		touched += uint32(*raw.At(w.lits, *raw.At(w.starts, c)))
	}
	for _, c := range clauses {
		for _, l := range w.clause(c) {
			touched += *raw.At(w.breaks, l.Var())
		}
	}
	for i, c := range clauses {
		chances[i] = w.draw()
		likely[i] = w.pickLiteral(c, chances[i])
	}
	for _, l := range likely[:size] {
		touched += *raw.At(w.first, l) + uint32(*raw.At(w.phases, l.Var()))
	}
	for _, l := range likely[:size] {
		both := w.clausesOfBoth(l.Var())
		touched += both[0] + both[len(both)-1]
	}
	for _, l := range likely[:size] {
		for _, c := range w.clausesOfBoth(l.Var()) {
			touched += uint32(*raw.At(w.tallies, c))
		}
	}
	w.touched = touched // The store keeps the compiler from dropping the reads.
	for i, c := range clauses {
		if w.unlist(c) {
			w.step(c, chances[i])
		}
	}
}

func (w *Walker) clausesOfBoth(v cnf.Var) []uint32 {
	return w.occurrences[*raw.At(w.first, v.Pos()):*raw.At(w.first, v.Pos()+2)]
}
