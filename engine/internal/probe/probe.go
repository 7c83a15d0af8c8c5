// Package probe tells what a few literals propagate, up to a depth. Constraints are recovered
// by that, and not by the shape of their clauses, so that any encoding of them will do.
package probe

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// Longest is the size of the longest clause that propagates. Encoders write none longer.
const Longest = 8

// Unlimited is a depth that propagation never reaches.
const Unlimited = 1 << 30

// Prober reads a store, which must not change meanwhile. No clause may hold a fixed literal.
type Prober struct {
	// Implied has what each literal implies by a binary clause, and With the other clauses that have it.
	Implied Table[cnf.Lit]
	With    Table[store.Ref]
	Trail   []cnf.Lit
	Ticks   int64

	store  *store.Store
	values []int8
}

// New returns a prober without assumptions.
func New(s *store.Store) *Prober {
	p := &Prober{store: s, values: raw.Zeros[int8](len(s.Values)), Ticks: int64(len(s.Words))}
	p.Implied = NewTable(len(s.Values), func(put func(cnf.Lit, cnf.Lit)) {
		for _, c := range s.All() {
			if lits := c.Lits(); len(lits) == 2 {
				put(lits[0].Not(), lits[1])
				put(lits[1].Not(), lits[0])
			}
		}
	})
	p.With = NewTable(len(s.Values), func(put func(cnf.Lit, store.Ref)) {
		for ref, c := range s.All() {
			if c.Size > 2 && c.Size <= Longest {
				for _, l := range c.Lits() {
					put(l, ref)
				}
			}
		}
	})
	return p
}

// Value is 1 for a true literal, -1 for a false one, and else 0.
func (p *Prober) Value(l cnf.Lit) int8 { return *raw.At(p.values, l) }

// Assume makes lits true, and propagates for so many generations. It reports false at a conflict, which Undo must take back.
func (p *Prober) Assume(depth int, lits ...cnf.Lit) bool {
	next := len(p.Trail)
	for _, l := range lits {
		if !p.assign(l) {
			return false
		}
	}
	for ; depth > 0 && next < len(p.Trail); depth-- {
		for end := len(p.Trail); next < end; next++ {
			if !p.propagate(p.Trail[next]) {
				return false
			}
		}
	}
	return true
}

// Undo cuts the trail to a size.
func (p *Prober) Undo(size int) {
	for _, l := range p.Trail[size:] {
		*raw.At(p.values, l), *raw.At(p.values, l^1) = 0, 0
	}
	p.Trail = p.Trail[:size]
}

func (p *Prober) assign(l cnf.Lit) bool {
	if p.Value(l) == 0 {
		*raw.At(p.values, l), *raw.At(p.values, l^1) = 1, -1
		p.Trail = append(p.Trail, l)
	}
	return p.Value(l) > 0
}

func (p *Prober) propagate(l cnf.Lit) bool {
	implied, clauses := p.Implied.Of(l), p.With.Of(l.Not())
	p.Ticks += int64(2 + len(implied)/4 + len(clauses))
	for _, other := range implied {
		if !p.assign(other) {
			return false
		}
	}
visit:
	for _, ref := range clauses {
		open := cnf.Lit(0)
		for _, other := range p.store.At(ref).Lits() {
			if value := p.Value(other); value > 0 || value == 0 && open != 0 {
				continue visit
			} else if value == 0 {
				open = other
			}
		}
		if open == 0 {
			return false
		}
		p.assign(open)
	}
	return true
}
