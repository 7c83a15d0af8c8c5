package simplify

// Equivalent-literal substitution. The literals on a cycle of binary clauses
// are equivalent, so one of them can stand for all. That removes variables at
// no cost in clauses, and carries out what congruence closure and sweeping
// find. The cycles are the strongly connected components of the implication
// graph (Aspvall, Plass and Tarjan, 1979), found by Tarjan's algorithm.

import (
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// alias is a literal that may stand for another, from some depth down.
type alias struct {
	lit   cnf.Lit
	depth store.Depth
}

type substitution struct {
	*pass
	graph *lists[edge]
	// order numbers the literals as the search reaches them; it is closed once
	// the literal's component is complete.
	order   []uint32
	reached uint32
	open    []cnf.Lit
	path    []visit
	// aliases is indexed by variable, and has an entry for each of replaced.
	aliases  []alias
	replaced []cnf.Var
}

// visit is a literal on the path of the depth-first search.
type visit struct {
	lit       cnf.Lit
	next, low uint32
}

const closed = math.MaxUint32

// substitute repeats while shortened clauses close new cycles.
func (p *pass) substitute() (progress bool) {
	const rounds = 3
	for range rounds {
		if !p.substituteOnce() {
			break
		}
		progress = true
		p.cleanUp()
		if p.spent() {
			break
		}
	}
	return progress
}

// thenSubstitute carries out the equivalences that a technique finds.
func (p *pass) thenSubstitute(technique func() bool) func() bool {
	return func() bool {
		if !technique() {
			return false
		}
		p.cleanUp()
		if !p.halted() {
			p.substitute()
		}
		return true
	}
}

func (p *pass) substituteOnce() bool {
	s := substitution{pass: p, graph: p.implications(0), order: raw.Zeros[uint32](len(p.Values)), aliases: raw.Zeros[alias](len(p.Variables))}
	p.removeDuplicates(s.graph)
	for l := cnf.Lit(2); int(l) < len(p.Values) && !p.Refuted; l++ {
		if s.order[l] == 0 && s.graph.size(l) > 0 {
			s.search(l)
		}
	}
	p.ticks += int64(len(s.graph.pool)/2) + int64(s.reached)
	if len(s.replaced) == 0 || p.Refuted {
		return false
	}
	s.replace()
	return true
}

func (s *substitution) enter(l cnf.Lit) {
	s.reached++
	s.order[l] = s.reached
	s.open = append(s.open, l)
	s.path = append(s.path, visit{lit: l, low: s.reached})
}

func (s *substitution) search(root cnf.Lit) {
	for s.enter(root); len(s.path) > 0; {
		top := &s.path[len(s.path)-1]
		edges := s.graph.of(top.lit)
		for ; int(top.next) < len(edges) && s.order[edges[top.next].to] != 0; top.next++ {
			top.low = min(top.low, s.order[edges[top.next].to])
		}
		if int(top.next) < len(edges) {
			s.enter(edges[top.next].to)
			continue
		}
		s.path = s.path[:len(s.path)-1]
		if top.low < s.order[top.lit] {
			parent := &s.path[len(s.path)-1]
			parent.low = min(parent.low, top.low)
		} else {
			s.closeComponent(top.lit)
		}
	}
}

func (s *substitution) closeComponent(root cnf.Lit) {
	start := len(s.open) - 1
	for s.open[start] != root {
		start--
	}
	component := s.open[start:]
	s.open = s.open[:start]
	// Components come in complementary pairs, of which the first does for both.
	if len(component) > 1 && s.order[root.Not()] != closed {
		s.merge(component)
	}
	for _, l := range component {
		s.order[l] = closed
	}
}

// merge picks a component's representative: a frozen variable if there is one,
// and else the lowest, so that invented variables go first.
func (s *substitution) merge(component []cnf.Lit) {
	best, depth := component[0], store.Depth(0)
	for _, l := range component {
		frozen, bestFrozen := s.Variables[l.Var()].Frozen, s.Variables[best.Var()].Frozen
		if frozen && !bestFrozen || frozen == bestFrozen && l < best {
			best = l
		}
		for _, e := range s.graph.of(l) {
			// An edge that leaves the component ends in a closed one.
			if s.Depth > 0 && s.order[e.to] != closed {
				depth = max(depth, s.At(e.ref).Depth)
			}
		}
	}
	for _, l := range component {
		switch {
		case l == best.Not():
			s.Fix(best, depth)
			s.Refute(depth)
		case l != best && !s.Variables[l.Var()].Frozen:
			s.aliases[l.Var()] = alias{best ^ l&1, depth}
			s.replaced = append(s.replaced, l.Var())
		}
	}
}

func (s *substitution) replace() {
	for _, v := range s.replaced {
		a := s.aliases[v]
		for _, clause := range equivalence(v.Pos(), a.lit) {
			s.LogAdd(clause[:], a.depth)
			s.Save(clause[0], clause[:])
		}
		if s.Merged != nil {
			s.Merged(v, a.lit, a.depth)
		}
		s.Variables[v].Removed = true
		s.Variables[a.lit.Var()].Settled = false
	}
	s.ticks += s.scanTicks()
	for _, c := range s.All() {
		for _, l := range c.Lits() {
			if s.aliases[l.Var()].lit != 0 {
				s.rename(c)
				break
			}
		}
	}
	for _, v := range s.replaced {
		for _, clause := range equivalence(v.Pos(), s.aliases[v].lit) {
			s.LogDelete(clause[:], s.aliases[v].depth)
		}
	}
	s.Stats.Substituted += int64(len(s.replaced))
}

// equivalence returns the two clauses that make a and b equal.
func equivalence(a, b cnf.Lit) [2][2]cnf.Lit { return [2][2]cnf.Lit{{a, b.Not()}, {a.Not(), b}} }

func (s *substitution) rename(c *store.Clause) {
	lits, depth, tautology := s.lits[:0], c.Depth, false
	for _, l := range c.Lits() {
		if a := s.aliases[l.Var()]; a.lit != 0 {
			s.HintBinary(l.Not(), a.lit^l&1, a.depth)
			l, depth = a.lit^l&1, max(depth, a.depth)
		}
		tautology = tautology || s.marks[l] < 0
		if s.marks[l] == 0 {
			s.marks[l], s.marks[l.Not()] = 1, -1
			lits = append(lits, l)
		}
	}
	s.unmark(lits)
	s.lits = lits
	s.ticks += int64(len(lits))
	if tautology {
		s.Remove(c)
	} else {
		s.Rewrite(c, lits, depth)
	}
}
