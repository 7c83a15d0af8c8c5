package structure

// Symmetric constraints offer many grids of one size, and the choice matters: the
// fresh variables help most when like constraints are split alike. Columns are
// therefore rated by the number of three-step walks between their variable and the
// first literal's, where a step joins two variables of a clause. The idea is from
// Haberlandt, Green and Heule, "Effective Auxiliary Variables via Structured
// Reencoding", SAT 2023.

import (
	"iter"

	"github.com/lasolve/lasolve/engine/cnf"
)

// nearness holds the numbers of walks of one and of two steps.
type nearness [2]struct {
	walks   []uint32 // by variable
	reached []cnf.Var
}

// maxRatingTicks bounds the effort for the columns of one grid.
const maxRatingTicks = 20_000

// rateColumns sets the nearness of the tied columns. It gives up, and reports
// false, where the neighbourhood is too large.
func (f *factorer) rateColumns(first cnf.Lit) bool {
	for i := range f.nearness {
		n := &f.nearness[i]
		for _, v := range n.reached {
			n.walks[v] = 0
		}
		n.walks, n.reached = extend(n.walks, len(f.store.Variables)), n.reached[:0]
	}
	limit := f.ticks + maxRatingTicks
	f.spread(first.Var(), 1, 0)
	near := &f.nearness[0]
	expected := 0
	for _, v := range near.reached {
		expected += len(f.of(v.Pos())) + len(f.of(v.Neg()))
	}
	if expected > maxRatingTicks/4 {
		return false
	}
	for _, v := range near.reached {
		f.spread(v, near.walks[v], 1)
		if f.ticks > limit {
			return false
		}
	}
	for i := range f.grid.columns {
		if column := &f.grid.columns[i]; column.tied {
			for u := range f.neighbours(column.lit.Var()) {
				column.nearness += uint64(f.nearness[1].walks[u])
			}
		}
	}
	return true
}

// spread continues the walks that end at v by one step.
func (f *factorer) spread(v cnf.Var, walks uint32, step int) {
	n := &f.nearness[step]
	for u := range f.neighbours(v) {
		if n.walks[u] == 0 {
			n.reached = append(n.reached, u)
		}
		n.walks[u] += walks
	}
}

// neighbours yields each variable once for every clause that it shares with v.
func (f *factorer) neighbours(v cnf.Var) iter.Seq[cnf.Var] {
	return func(yield func(cnf.Var) bool) {
		for own := v.Pos(); own <= v.Neg(); own++ {
			for _, entry := range f.of(own) {
				lits := f.store.At(entry.ref).Lits()
				f.scan(len(lits))
				for _, l := range lits {
					if l != own && !yield(l.Var()) {
						return
					}
				}
			}
		}
	}
}
