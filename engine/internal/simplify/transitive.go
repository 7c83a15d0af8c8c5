package simplify

// Transitive reduction removes a binary clause when a path of others implies
// it. Propagation finds the same literals with fewer watches, and elimination
// has fewer clauses to count (Heule, Järvisalo and Biere, 2010).

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

type reduction struct {
	*pass
	// graph has the irredundant clauses only, for a learned one may go at any time.
	graph *lists[edge]
	// direct has, by literal, the clause that leads to it from the source.
	direct []store.Ref
	// reached has, by literal, the last source that it was reached from.
	reached []cnf.Lit
	edges   []edge
	stack   []cnf.Lit
}

func (p *pass) reduceTransitively() bool {
	before := p.Stats.Transitive
	r := reduction{pass: p, graph: p.implications(store.Redundant), direct: raw.Zeros[store.Ref](len(p.Values)), reached: raw.Zeros[cnf.Lit](len(p.Values))}
	for source := range p.literals() {
		if p.spent() {
			break
		}
		if r.graph.size(source) > 1 {
			r.reduce(source)
		}
	}
	return p.Stats.Transitive > before
}

// reduce removes the edges from source that end where another of them leads.
func (r *reduction) reduce(source cnf.Lit) {
	r.edges = append(r.edges[:0], r.graph.of(source)...)
	for _, e := range r.edges {
		r.direct[e.to] = e.ref
	}
	r.ticks += int64(1 + len(r.edges)/4)
	r.reached[source] = source
	for _, e := range r.edges {
		if r.direct[e.to] != 0 && r.reached[e.to] != source && !r.explore(source, e.to) {
			break
		}
	}
	for _, e := range r.edges {
		if r.direct[e.to] == 0 && !r.At(e.ref).Is(store.Garbage) {
			r.removeEdge(source, e)
			r.removeEdge(e.to.Not(), edge{source.Not(), e.ref})
			r.Remove(r.At(e.ref))
			r.Stats.Transitive++
		}
	}
	for _, e := range r.edges {
		r.direct[e.to] = 0
	}
}

// explore strikes out the direct edges to what first leads to. It gives up if
// the source fails, since paths could then use a clause to stand in for itself.
func (r *reduction) explore(source, first cnf.Lit) bool {
	r.reached[first] = source
	for r.stack = append(r.stack[:0], first); len(r.stack) > 0; {
		edges := r.graph.of(r.stack[len(r.stack)-1])
		r.stack = r.stack[:len(r.stack)-1]
		r.ticks += int64(1 + len(edges)/4)
		for _, e := range edges {
			if e.to == source.Not() {
				return false
			}
			if e.to != first {
				r.direct[e.to] = 0
			}
			if r.reached[e.to] != source {
				r.reached[e.to] = source
				r.stack = append(r.stack, e.to)
			}
		}
	}
	return true
}

func (r *reduction) removeEdge(from cnf.Lit, e edge) {
	edges := r.graph.of(from)
	edges[slices.Index(edges, e)] = edges[len(edges)-1]
	r.graph.truncate(from, len(edges)-1)
	r.ticks += int64(1 + len(edges)/8)
}
