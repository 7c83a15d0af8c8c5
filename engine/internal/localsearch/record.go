package localsearch

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// record keeps the best assignment without copying all of it at each improvement.
type record struct {
	phases      []int8
	unsatisfied int
	// since lists the flips after the best. Once it is full, copying is cheaper.
	since []cnf.Var
	// returns counts the times that the search has come back to as few false clauses,
	// with a flip for each variable in between. away counts the flips since.
	returns, away int
}

func newRecord(phases []int8, unsatisfied int) record {
	return record{phases: slices.Clone(phases), unsatisfied: unsatisfied, since: make([]cnf.Var, 0, len(phases)/8+1)}
}

// note takes a flip of v, which has led to phases.
func (r *record) note(v cnf.Var, phases []int8, unsatisfied int) {
	if len(r.since) < cap(r.since) {
		r.since = append(r.since, v)
	}
	r.away++
	if unsatisfied > r.unsatisfied {
		return
	}
	if unsatisfied == r.unsatisfied {
		if r.away >= len(phases) {
			r.returns, r.away = r.returns+1, 0
		}
		return
	}
	r.returns, r.away = 0, 0
	if len(r.since) == cap(r.since) {
		copy(r.phases, phases)
	} else {
		for _, flipped := range r.since {
			r.phases[flipped] = phases[flipped]
		}
	}
	r.since, r.unsatisfied = r.since[:0], unsatisfied
}
