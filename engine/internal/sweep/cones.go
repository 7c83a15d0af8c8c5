package sweep

// An enumeration of a whole cone proves all pairs over the same inputs at once. A large one is cut into
// parts, which the sweepers of a team divide. A part that is done gives each implication under its cube.

import (
	"crypto/sha256"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/literals"
)

type enumeration struct {
	*circuit.Enumeration
	pairs   [][2]cnf.Lit
	clauses [][]cnf.Lit
	isWhole bool
	// parts are the branches at depth that are still to be done. The first is in hand if begun is set.
	parts []uint64
	depth int
	begun bool
	hash  [sha256.Size]byte
}

// part names a branch of an enumeration by the hash of its code.
type part struct {
	hash   [sha256.Size]byte
	depth  int
	branch uint64
}

// costOf guesses the ticks of an enumeration that is not yet compiled.
func (s *Sweeper) costOf(w window) float64 {
	const compileTicks, patternsPerTick = 300, 1 << 15
	return float64(len(w.Gates)) * (compileTicks + float64(math.Ldexp(float64(s.Slowdown), len(w.Leaves))/patternsPerTick))
}

// narrowest returns the pair's window or its whole cone, whichever is cheaper to enumerate, or nil if neither is within the budget.
func (s *Sweeper) narrowest(p *pair, budget int64) (narrow *window, cost float64) {
	const ticksPerGate, mostOverestimate = 256, 256
	narrow = &p.window
	if s.Slowdown > 0 && !narrow.isWhole {
		// A window that is not much cheaper is not worth the risk of a spurious difference.
		if whole := s.windowOf(p.v, p.equal.Var(), int(min(budget/ticksPerGate, math.MaxInt32))); whole.isWhole && s.costOf(whole) < 4*s.costOf(*narrow) {
			narrow = &whole
		}
	}
	cost = s.costOf(*narrow)
	if s.Slowdown == 0 || len(narrow.Leaves) > circuit.MaxLeaves || cost > mostOverestimate*float64(budget) {
		return nil, 0
	}
	// The guess is far too high where the last inputs reach few gates, so a large budget is worth a closer look.
	if int64(len(narrow.Gates)) < budget/ticksPerGate/ticksPerGate && cost > float64(budget)/4 {
		cost = s.compile(narrow.Cone, [][2]cnf.Lit{{p.v.Pos(), p.equal}}).Cost() * float64(s.Slowdown)
	}
	if cost > float64(budget) {
		return nil, 0
	}
	return narrow, cost
}

func (s *Sweeper) compile(cone circuit.Cone, pairs [][2]cnf.Lit) *circuit.Enumeration {
	cone = circuit.Cone{Leaves: slices.Sorted(slices.Values(cone.Leaves)), Gates: slices.Sorted(slices.Values(cone.Gates))}
	e := s.Enumerate(cone, circuit.Goal{Pairs: pairs, Literally: s.Log != nil})
	s.Stats.Ticks += e.TakeTicks()
	return e
}

func (s *Sweeper) isLarge(cost float64) bool { return cost > float64(2*s.partTicks()) }

func (s *Sweeper) partTicks() float64 { return float64(4 * s.Tuning.PairTicks) }

func (s *Sweeper) beginEnumeration() {
	p := s.pair
	e := &enumeration{pairs: [][2]cnf.Lit{{p.v.Pos(), p.equal}}, isWhole: p.narrow.isWhole}
	if e.isWhole && p.cost > 16*float64(len(s.Gates)) {
		e.Enumeration = s.compileBatch(e)
	}
	if e.Enumeration == nil {
		e.Enumeration = s.compile(p.narrow.Cone, e.pairs)
	}
	s.enumeration, e.hash = e, e.Hash()
	for _, pair := range e.pairs {
		e.clauses = append(e.clauses, implications(pair[0].Var(), pair[1])...)
	}
	// The clauses of all parts must fit through the master.
	const mostClauses = 1 << 12
	cost := e.Cost() * float64(s.Slowdown)
	for e.depth < len(e.Levels) && s.isLarge(math.Ldexp(cost, -e.depth)) && (len(e.clauses)<<e.depth < mostClauses || s.Log != nil) {
		e.depth++
	}
	// Each goes up through its own share and then down through the others', and so meets their owners only at the end.
	count := uint64(1) << e.depth
	first, end := count*uint64(s.rank)/uint64(s.team), count*uint64(s.rank+1)/uint64(s.team)
	for branch := first; branch < end; branch++ {
		e.parts = append(e.parts, branch)
	}
	for back := range count - (end - first) {
		e.parts = append(e.parts, (first+count-1-back)%count)
	}
}

// compileBatch gives e all pairs over the same inputs, unless those make it much dearer. Then it returns nil.
func (s *Sweeper) compileBatch(e *enumeration) *circuit.Enumeration {
	const mostDearer = 8
	pairs := s.pairsOver(s.pair.narrow.Leaves)
	s.Stats.Ticks += 2 * int64(len(s.Gates))
	if len(pairs) == 1 {
		return nil
	}
	var roots []cnf.Lit
	for _, pair := range pairs {
		roots = append(roots, pair[:]...)
	}
	batch := s.compile(s.ConeOf(roots), pairs)
	if batch.Cost()*float64(s.Slowdown) > float64(min(len(pairs), mostDearer))*s.pair.cost {
		return nil
	}
	e.pairs = pairs
	return batch
}

// pairsOver returns those that this pass has still to visit, and that depend on the given inputs alone.
func (s *Sweeper) pairsOver(inputs []cnf.Var) (pairs [][2]cnf.Lit) {
	within := make([]bool, len(s.Gates))
	within[0] = true
	for _, v := range inputs {
		within[v] = true
	}
	for v, g := range s.Gates {
		within[v] = within[v] || g.Kind != circuit.Input && !slices.ContainsFunc(g.Fanins, func(fanin cnf.Var) bool { return !within[fanin] })
	}
	for i, v := range s.pass.gates {
		// Most constants merely compare an earlier pair.
		if n := s.nodes[v]; i == 0 || within[v] && !n.merged && n.equal.Var() != v && n.equal.Var() != 0 && within[n.equal.Var()] {
			pairs = append(pairs, [2]cnf.Lit{v.Pos(), n.equal})
		}
	}
	return pairs
}

// outside returns the clause that rules out a branch.
func (e *enumeration) outside(branch uint64, depth int) []cnf.Lit {
	return literals.Negated(e.Path(branch<<(len(e.Levels)-depth), depth))
}

func (s *Sweeper) enumerate(budget int64) {
	e := s.enumeration
	if len(e.parts) == 0 || s.knows(e.clauses, nil) {
		s.endEnumeration()
		return
	}
	outside, blocks := e.outside(e.parts[0], e.depth), uint64(1)<<(len(e.Levels)-e.depth)
	if s.knows(e.clauses, outside) {
		e.parts, e.begun = e.parts[1:], false
		return
	}
	if !e.begun {
		e.Next, e.begun = e.parts[0]*blocks, true
	}
	end, part := (e.parts[0]+1)*blocks, part{e.hash, e.depth, e.parts[0]}
	// Circuits repeat their cones, and the same code has the same result. A checker still has to do it all.
	if s.Log == nil && s.settled[part] {
		e.Next = end
	}
	start := e.Next
	found := e.Find(end, budget/s.Slowdown)
	s.Stats.Blocks += int64(e.Next - start)
	s.Stats.Ticks += e.TakeTicks() * s.Slowdown
	switch {
	case found && e.isWhole:
		s.enumeration = nil
		s.separate(s.pair.v, e.First())
	case found:
		s.enumeration = nil
		s.widen()
	case e.Next == end:
		s.Stats.Parts++
		s.settled[part] = true
		e.Log(s.Log, e.depth, outside, e.clauses, 0)
		for _, clause := range e.clauses {
			s.publish(slices.Concat(clause, outside))
		}
	}
}

func (s *Sweeper) endEnumeration() {
	e := s.enumeration
	for _, clause := range e.clauses {
		if s.knows([][]cnf.Lit{clause}, nil) {
			continue
		}
		for depth := e.depth - 1; depth > 0 && s.Log != nil; depth-- {
			for branch := range uint64(1) << depth {
				s.Log.Add(slices.Concat(clause, e.outside(branch, depth)), 0)
			}
		}
		s.derive(clause)
	}
	for _, pair := range e.pairs {
		s.Stats.Enumerated++
		s.merge(pair[0].Var(), pair[1])
	}
	s.enumeration, s.pair = nil, nil
}
