package structure

// Counting refutes formulas that hold a pigeonhole, for which resolution needs
// exponential size (Haken, "The Intractability of Resolution", 1985). Pigeons are
// clauses that share no literal. A hole is a set of their literals in which those
// of different pigeons exclude each other through binary clauses. A model picks a
// true literal of each pigeon, and so matches the pigeons with different holes.
// If no matching exists, some pigeons have too few holes among them (Hall's
// theorem), and there is no model.
//
// Pigeons and holes are chosen greedily, so a pigeonhole may be missed.

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
)

// countRounds gives other clauses a turn as pigeons. Where constraints say
// "exactly one", pigeons and holes look alike, and the first guess may be the
// wrong way round.
const countRounds = 2

// counter numbers pigeons and holes from 1.
type counter struct {
	*meter
	*exclusions
	store *store.Store

	pigeons  [][]cnf.Lit
	pigeonOf []uint32 // by literal
	holeOf   []uint32 // by literal
	holes    uint32
	tried    []bool // by candidate

	excluded raw.Marks[cnf.Lit]
	members  []cnf.Lit
}

// Count refutes the formula if it finds more pigeons than holes.
func Count(s *store.Store, o tuning.Tuning, budget int64) (ticks int64) {
	m := &meter{budget: budget}
	if !o.Pigeonholes || s.Refuted || !m.affords(8, s) {
		return 0
	}
	graph := findExclusions(s, m)
	if graph == nil {
		return m.ticks
	}
	c := &counter{
		meter: m, exclusions: graph, store: s, tried: make([]bool, len(graph.candidates)),
		pigeonOf: raw.Zeros[uint32](len(s.Values)), holeOf: raw.Zeros[uint32](len(s.Values)),
	}
	c.excluded.Grow(len(s.Values))
	for round := 0; round < countRounds && !m.spent(); round++ {
		c.choosePigeons()
		c.chooseHoles()
		if pigeons := c.findHallSet(); pigeons != nil {
			if p := newProver(s, o); p.prove(m, func() { p.pigeonhole(pigeons, c.holeOf) }) {
				s.Refute(0)
			}
			break
		}
	}
	return m.ticks
}

// choosePigeons starts from each clause not yet tried, and goes on to the clauses
// with a literal that an earlier pigeon excludes.
func (c *counter) choosePigeons() {
	clear(c.pigeonOf)
	c.pigeons = append(c.pigeons[:0], nil)
	c.excluded.Clear()
	for seed, ref := range c.candidates {
		next := len(c.pigeons)
		if c.tried[seed] || c.store.At(ref).Size == 2 || !c.adopt(uint32(seed)) {
			continue
		}
		for ; next < len(c.pigeons) && !c.spent(); next++ {
			for _, l := range c.pigeons[next] {
				c.adoptRivals(l)
			}
		}
	}
}

func (c *counter) adoptRivals(l cnf.Lit) {
	rivals := c.rivals.Of(l)
	c.scan(2 * len(rivals))
	for _, rival := range rivals {
		if c.pigeonOf[rival] != 0 || c.excluded.Has(rival) {
			continue
		}
		c.excluded.Add(rival)
		for _, candidate := range c.candidatesWith.Of(rival) {
			if c.adopt(candidate) {
				break
			}
		}
	}
}

// adopt makes a candidate a pigeon, unless it shares a literal with one.
func (c *counter) adopt(candidate uint32) bool {
	lits := c.store.At(c.candidates[candidate]).Lits()
	c.charge(2 + len(lits)/2)
	if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return c.pigeonOf[l] != 0 }) {
		return false
	}
	for _, l := range lits {
		c.pigeonOf[l] = uint32(len(c.pigeons))
	}
	c.pigeons, c.tried[candidate] = append(c.pigeons, lits), true
	return true
}

// chooseHoles puts each literal of a pigeon into one hole. The most contested
// pigeons come first, and in one order for all holes, so that the holes tend to
// gather the same pigeons.
func (c *counter) chooseHoles() {
	var contested heap
	for pigeon, lits := range c.pigeons[1:] {
		rivals := 0
		for _, l := range lits {
			rivals += len(c.rivals.Of(l))
		}
		contested.push(^uint32(rivals/len(lits)), uint32(pigeon+1))
		c.charge(heapTicks + 2*len(lits))
	}
	unordered := slices.Clone(c.pigeons)
	for pigeon := 1; len(contested) > 0; pigeon++ {
		_, old := contested.pop()
		c.pigeons[pigeon] = unordered[old]
		for _, l := range unordered[old] {
			c.pigeonOf[l] = uint32(pigeon)
		}
	}
	clear(c.holeOf)
	c.holes = 0
	for _, lits := range c.pigeons {
		for _, l := range lits {
			if c.holeOf[l] == 0 && !c.spent() {
				c.growHole(l)
			}
		}
	}
}

// growHole makes a new hole of first and of as many literals without a hole as fit.
func (c *counter) growHole(first cnf.Lit) {
	c.holes++
	c.holeOf[first] = c.holes
	own := c.pigeonOf[first]
	fitting := c.members[:0]
	for _, l := range c.rivals.Of(first) {
		if pigeon := c.pigeonOf[l]; pigeon != 0 && pigeon != own && c.holeOf[l] == 0 {
			fitting = append(fitting, l)
		}
	}
	c.charge(2 + len(c.rivals.Of(first))/4 + 2*len(fitting))
	if len(fitting) == 0 {
		return
	}
	slices.SortFunc(fitting, func(a, b cnf.Lit) int { return cmp.Or(cmp.Compare(c.pigeonOf[a], c.pigeonOf[b]), cmp.Compare(a, b)) })
	// The pigeon's own literals come last, or they would fill the hole by themselves.
	for _, l := range c.pigeons[own] {
		if c.holeOf[l] == 0 {
			fitting = append(fitting, l)
		}
	}
	c.members = fitting
	for len(fitting) > 0 {
		member := fitting[0]
		c.holeOf[member] = c.holes
		c.excluded.Clear()
		for _, l := range c.rivals.Of(member) {
			c.excluded.Add(l)
		}
		c.scan(2 * (len(c.rivals.Of(member)) + len(fitting)))
		fitting = slices.DeleteFunc(fitting[1:], func(l cnf.Lit) bool {
			return !c.excluded.Has(l) && c.pigeonOf[l] != c.pigeonOf[member]
		})
	}
}

// findHallSet matches the pigeons with holes along augmenting paths. If the search
// for a path fails, it has met one pigeon more than holes, and returns them.
func (c *counter) findHallSet() (pigeons [][]cnf.Lit) {
	pigeonIn, cameFrom := make([]uint32, c.holes+1), make([]uint32, c.holes+1)
	holeOfPigeon, seenFrom := make([]uint32, len(c.pigeons)), make([]uint32, c.holes+1)
	var queue []uint32
	for unmatched := uint32(1); int(unmatched) < len(c.pigeons) && !c.spent(); unmatched++ {
		vacant := uint32(0)
		queue = append(queue[:0], unmatched)
		for next := 0; next < len(queue) && vacant == 0; next++ {
			pigeon := queue[next]
			c.charge(len(c.pigeons[pigeon]))
			for _, l := range c.pigeons[pigeon] {
				if hole := c.holeOf[l]; seenFrom[hole] != unmatched {
					seenFrom[hole], cameFrom[hole] = unmatched, pigeon
					if pigeonIn[hole] == 0 {
						vacant = hole
						break
					}
					queue = append(queue, pigeonIn[hole])
				}
			}
		}
		if vacant == 0 {
			for _, pigeon := range queue {
				pigeons = append(pigeons, c.pigeons[pigeon])
			}
			return pigeons
		}
		for vacant != 0 {
			pigeon := cameFrom[vacant]
			pigeonIn[vacant] = pigeon
			holeOfPigeon[pigeon], vacant = vacant, holeOfPigeon[pigeon]
		}
	}
	return nil
}
