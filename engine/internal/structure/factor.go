package structure

// Factoring is bounded variable addition (Manthey, Heule and Biere, "Automated
// Reencoding of Boolean Formulas", HVC 2012). It looks for a grid: the clauses
// l ∨ R for every literal l of some columns and every rest R of some rows. A fresh
// variable x replaces them by x ∨ l for each column and ¬x ∨ R for each row. The
// formula shrinks, and the search can learn clauses about x that would take many
// without it.
//
// The new clauses imply the old ones, and each old model extends to x, so
// nothing goes on the extension stack.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
)

const (
	allowance      = 2_000_000
	cheapTicks     = 2000
	ticksPerSaving = 400
	retired        = ^uint32(0)
)

type factorer struct {
	*meter
	occurrences
	store   *store.Store
	options tuning.Tuning

	// frequent ranks literals by their clauses. queued holds each literal's
	// number of clauses when it was last pushed, 0 once it has been tried, or retired.
	frequent heap
	queued   []uint32
	grid     grid
	nearness nearness
	marks    raw.Marks[cnf.Lit]
	touched  []cnf.Lit
	clause   []cnf.Lit
}

// Factor adds variables that let it remove more clauses than it adds.
func Factor(s *store.Store, o tuning.Tuning, budget int64) (ticks int64) {
	m := &meter{budget: budget}
	if !o.Factor || s.Refuted || !m.affords(8, s) {
		return 0
	}
	f := newFactorer(s, o, m)
	// Beyond a first allowance, the search goes on only as far as it saves clauses.
	// Frequent literals come first, so little is lost where it does not.
	limit := m.ticks + allowance + int64(len(f.pool))
	for len(f.frequent) > 0 && m.ticks < min(limit, budget) && s.OuterVars < cnf.MaxVars {
		rank, item := f.frequent.pop()
		if l := cnf.Lit(item); f.queued[l] == ^rank {
			limit += ticksPerSaving * int64(f.try(l))
		}
	}
	return m.ticks
}

// try factors the best grid around first, and returns the clauses saved.
func (f *factorer) try(first cnf.Lit) int {
	start := f.ticks
	saved, tied := f.findGrid(first)
	// A literal in very many clauses would be searched again after every small
	// gain near it. Those grids can be found from their other columns.
	f.queued[first] = 0
	if f.ticks-start > int64(cheapTicks+ticksPerSaving*saved) {
		f.queued[first] = retired
	}
	if saved < 1 {
		return 0
	}
	if tied && f.options.FactorHops && f.rateColumns(first) {
		f.grid.choose(f.meter)
	}
	return f.replace(first)
}

func newFactorer(s *store.Store, o tuning.Tuning, m *meter) *factorer {
	f := &factorer{meter: m, occurrences: newOccurrences(s, o.LargeWords, m), store: s, options: o}
	if len(f.pool) > 0 {
		f.grow()
	}
	for l := range f.lists {
		f.schedule(cnf.Lit(l))
	}
	return f
}

// grow makes room for the store's new variables and clauses.
func (f *factorer) grow() {
	literals := len(f.store.Values)
	f.occurrences.grow(f.store)
	f.queued = extend(f.queued, literals)
	f.marks.Grow(literals)
	f.grid.columnOf = extend(f.grid.columnOf, literals)
}

func (f *factorer) schedule(l cnf.Lit) {
	// A grid that saves a clause has three rows, or else three columns and two rows.
	if size := f.lists[l].size; size >= 2 && size != f.queued[l] && f.queued[l] != retired {
		f.queued[l] = size
		f.frequent.push(^size, uint32(l))
		f.charge(heapTicks / 2)
	}
}

// replace factors the grid that findGrid has chosen for first, and returns the
// clauses saved. Grids are found by hashes, so it checks every clause.
func (f *factorer) replace(first cnf.Lit) (saved int) {
	s, g := f.store, &f.grid
	rows := slices.DeleteFunc(g.chosenRows(), func(r gridRow) bool { return !f.confirm(r, first) })
	saved = gain(len(g.chosen)+1, len(rows))
	if saved < 1 {
		return 0
	}
	fresh, start := s.NewVar().Pos(), s.End()
	s.Derive(store.Clause{}, []cnf.Lit{fresh, first})
	for _, column := range g.chosen {
		s.Derive(store.Clause{}, []cnf.Lit{fresh, g.columns[column].lit})
	}
	for _, r := range rows {
		// This is RAT on ¬fresh: its resolvents are the clauses of the row.
		f.clause = append(f.clause[:0], fresh.Not())
		for _, l := range s.At(r.ref).Lits() {
			if l != first {
				f.clause = append(f.clause, l)
			}
		}
		s.Derive(store.Clause{}, f.clause)
	}
	for _, r := range rows {
		f.remove(r.ref)
		for _, cell := range g.cells[r.start:r.end] {
			if g.columns[cell.column].chosen {
				f.remove(cell.ref)
			}
		}
	}
	f.relist(start)
	return saved
}

// confirm reports whether the row's clause in each chosen column is its clause
// for first, with first replaced by the column's literal.
func (f *factorer) confirm(r gridRow, first cnf.Lit) bool {
	model := f.store.At(r.ref).Lits()
	f.marks.Clear()
	for _, l := range model {
		if l != first {
			f.marks.Add(l)
		}
	}
	confirmed := 0
	f.scan(int(r.end - r.start))
	for _, cell := range f.grid.cells[r.start:r.end] {
		column := &f.grid.columns[cell.column]
		if !column.chosen {
			continue
		}
		lits := f.store.At(cell.ref).Lits()
		f.charge(2)
		if len(lits) != len(model) || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return l != column.lit && !f.marks.Has(l) }) {
			return false
		}
		confirmed++
	}
	return confirmed == len(f.grid.chosen)
}

func (f *factorer) remove(ref store.Ref) {
	f.store.Remove(f.store.At(ref))
	f.kill(ref)
	f.charge(1)
}

// relist updates the lists after a replacement. The new clauses, from start on,
// have every literal of the removed ones.
func (f *factorer) relist(start store.Ref) {
	f.grow()
	f.marks.Clear()
	f.touched = f.touched[:0]
	for ref, c := range f.store.From(start) {
		for _, l := range c.Lits() {
			if !f.marks.Has(l) {
				f.marks.Add(l)
				f.touched = append(f.touched, l)
				f.charge(2 + len(f.of(l))/wordsPerTick)
				f.sweep(l)
			}
		}
		f.add(ref, c.Lits())
	}
	for _, l := range f.touched {
		f.schedule(l)
	}
}
