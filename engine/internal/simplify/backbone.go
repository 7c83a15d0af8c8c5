package simplify

// Binary backbones. A literal that implies a contradiction through binary
// clauses alone is false. Probes are stacked without backtracking, since with
// binary clauses a conflict never involves an earlier probe, so that a round is
// linear in the graph (Froleyks, Yu and Biere, 2023).

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// backbones keeps its assignment in the marks.
type backbones struct {
	*pass
	graph *lists[edge]
	trail []cnf.Lit
	// causes has, by variable, the edge that made it true, reversed.
	causes []edge
	// places has each variable's index on the trail.
	places []uint32
}

func (p *pass) findBackbones() bool {
	before := len(p.Units)
	b := backbones{pass: p, graph: p.implications(0), causes: raw.Zeros[edge](len(p.Variables)), places: raw.Zeros[uint32](len(p.Variables))}
	var probes []cnf.Lit
	for l := range p.literals() {
		if b.graph.size(l) > 1 {
			probes = append(probes, l)
		}
	}
	for len(probes) > 0 && !p.spent() {
		for next := before; next < len(p.Units) && !p.spent(); next++ {
			if p.marks[p.Units[next]] == 0 {
				b.probe(p.Units[next])
			}
		}
		probes = b.round(probes)
		b.undo(0)
	}
	return len(p.Units) > before
}

// round returns the probes that it could not try, because earlier ones made them false.
func (b *backbones) round(probes []cnf.Lit) []cnf.Lit {
	fixed, left := uint32(len(b.trail)), probes[:0]
	b.ticks += int64(len(probes) / 4)
	for _, l := range probes {
		switch {
		case b.marks[l] == 0 && !b.spent():
			b.probe(l)
		case b.marks[l] < 0 && b.places[l.Var()] >= fixed:
			left = append(left, l)
		}
	}
	return left
}

// probe assumes l. If that fails, it assumes the unit found instead.
func (b *backbones) probe(l cnf.Lit) {
	start := len(b.trail)
	unit := b.propagate(l)
	if unit == 0 {
		return
	}
	b.undo(start)
	if b.propagate(unit) != 0 {
		// The formula has no model, as unit propagation is going to show.
		b.limit = 0
	}
}

// propagate returns a new unit, or 0 if there is no conflict.
func (b *backbones) propagate(probe cnf.Lit) cnf.Lit {
	next := len(b.trail)
	for b.assign(probe, edge{}); next < len(b.trail); next++ {
		l := b.trail[next]
		edges := b.graph.of(l)
		b.ticks += int64(2 + len(edges)/8)
		for _, e := range edges {
			if mark := b.marks[e.to]; mark == 0 {
				b.assign(e.to, edge{l, e.ref})
			} else if mark < 0 {
				return b.refute(l, e.to.Not(), b.At(e.ref).Depth)
			}
		}
	}
	return 0
}

func (b *backbones) assign(l cnf.Lit, cause edge) {
	b.marks[l], b.marks[l.Not()] = 1, -1
	b.causes[l.Var()], b.places[l.Var()] = cause, uint32(len(b.trail))
	b.trail = append(b.trail, l)
}

func (b *backbones) undo(start int) {
	b.unmark(b.trail[start:])
	b.trail = b.trail[:start]
}

// refute fixes the negation of the last common cause of two literals that exclude each other.
func (b *backbones) refute(x, y cnf.Lit, depth store.Depth) (unit cnf.Lit) {
	for x != y {
		if b.places[x.Var()] < b.places[y.Var()] {
			x, y = y, x
		}
		cause := b.causes[x.Var()]
		x, depth = cause.to, max(depth, b.At(cause.ref).Depth)
		b.ticks++
	}
	b.Stats.Backbones++
	b.Fix(x.Not(), depth)
	return x.Not()
}
