package simplify

import (
	"iter"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// edge is a binary clause, seen as an implication.
type edge struct {
	to  cnf.Lit
	ref store.Ref
}

// implications returns what each literal implies through one binary clause
// that has none of the flags.
func (p *pass) implications(without store.Flags) *lists[edge] {
	Reclaim(p.Store)
	graph := newLists[edge](len(p.Values))
	for _, c := range p.All() {
		if c.Size == 2 && !c.Is(without) {
			graph.expect(c.Lits()[0].Not())
			graph.expect(c.Lits()[1].Not())
		}
	}
	graph.allocate(0)
	for ref, c := range p.All() {
		if c.Size == 2 && !c.Is(without) {
			a, b := c.Lits()[0], c.Lits()[1]
			graph.push(a.Not(), edge{b, ref})
			graph.push(b.Not(), edge{a, ref})
		}
	}
	p.ticks += p.scanTicks() + int64(len(graph.pool)/2)
	return &graph
}

// removeDuplicates keeps one copy of each binary clause, and takes the others out of graph.
func (p *pass) removeDuplicates(graph *lists[edge]) {
	first := raw.Zeros[store.Ref](len(p.Values))
	for l := cnf.Lit(2); int(l) < len(p.Values); l++ {
		edges := graph.of(l)
		kept := edges[:0]
		for _, e := range edges {
			if first[e.to] == 0 {
				first[e.to] = e.ref
				kept = append(kept, e)
			} else if c := p.At(e.ref); !c.Is(store.Garbage) {
				// Both of a clause's edges are listed in the arena's order, so the same copy stays.
				p.Stats.Duplicates++
				promote(p.At(first[e.to]), c)
				p.Remove(c)
			}
		}
		for _, e := range kept {
			first[e.to] = 0
		}
		graph.truncate(l, len(kept))
	}
	p.ticks += int64(len(graph.pool) / 4)
}

// literals yields every literal, from a random one on, so that a technique that
// never gets to the end still gets everywhere.
func (p *pass) literals() iter.Seq[cnf.Lit] {
	return func(yield func(cnf.Lit) bool) {
		count := 2 * p.Vars()
		l := 2 + p.draw(count)
		for range count {
			if !yield(cnf.Lit(l)) {
				return
			}
			l++
			if l == 2+count {
				l = 2
			}
		}
	}
}
