package engine

// Where the inputs of a circuit tell its models apart, a part of a count is a cube of inputs, and
// can be enumerated. CDCL hands over such a part at any time, since it too branches on inputs alone.

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
)

// patternLister does what cdcl.Lister does, by enumeration. It has the part's cube in hand, unless that is still to be compiled.
type patternLister struct {
	Part
	enumeration *circuit.Enumeration
	// unused are the inputs that neither the cube nor a constraint depends on. A count need not try them.
	unused    int
	exhausted bool
}

func (p *patternLister) Begin(path []cnf.Lit, forks []uint32) {
	*p = patternLister{Part: Part{slices.Clone(path), slices.Clone(forks)}}
}

func (p *patternLister) Exhausted() bool { return p.exhausted }

func (p *patternLister) Rest() (path []cnf.Lit, forks []uint32) {
	path, forks = slices.Clone(p.Cube), slices.Clone(p.Forks)
	if e := p.enumeration; e != nil {
		for _, fork := range e.Forks() {
			forks = append(forks, uint32(len(path))+fork)
		}
		path = append(path, e.Path(e.Next, len(e.Levels))...)
	}
	return path, forks
}

func (p *patternLister) GiveUp() []cnf.Lit {
	switch {
	case p.exhausted:
	case len(p.Forks) > 0:
		fork := p.Forks[0]
		p.Forks = p.Forks[1:]
		return append(slices.Clone(p.Cube[:fork]), p.Cube[fork].Not())
	case p.enumeration != nil && len(p.enumeration.Forks()) > 0:
		return slices.Concat(p.Cube, p.enumeration.GiveUp())
	}
	return nil
}

func (p *patternLister) leaveCube() {
	p.enumeration, p.exhausted = nil, len(p.Forks) == 0
	if !p.exhausted {
		fork := p.Forks[len(p.Forks)-1]
		p.Cube, p.Forks = append(p.Cube[:fork], p.Cube[fork].Not()), p.Forks[:len(p.Forks)-1]
	}
}

// listPatterns works until the next block that has models, or for about budget ticks.
func (j *Job) listPatterns(p *patternLister, budget int64) {
	c, l := j.circuit(), &j.queries.listing
	if p.enumeration == nil {
		cone := c.ConeOf(c.Constraints.Lits, p.Cube)
		if l.lists {
			cone.Leaves = c.Inputs()
		}
		p.enumeration, p.unused = c.Enumerate(cone, circuit.Goal{Cube: p.Cube, Clauses: c.Constraints}), len(c.Inputs())-len(cone.Leaves)
	}
	e, start := p.enumeration, p.enumeration.Next
	count := int64(0)
	for spent := int64(0); spent < budget && e.Next < e.End && l.canGoOn(); {
		if e.Find(e.End, budget-spent) {
			survivors := e.Survivors()
			count += int64(survivors.Count())
			if l.lists || !l.witnessed {
				j.gatherBlock(e)
			}
			e.Next++
		}
		ticks := e.TakeTicks() + 1
		spent, j.stats.Ticks = spent+ticks, j.stats.Ticks+ticks
	}
	l.progress.Count.Add(l.progress.Count, new(big.Int).Lsh(big.NewInt(count), uint(p.unused)))
	j.stats.Blocks += int64(e.Next - start)
	if e.Next == e.End {
		p.leaveCube()
	}
}

func (j *Job) gatherBlock(e *circuit.Enumeration) {
	l, words := &j.queries.listing, make([]uint64, j.task.Base.Vars+1)
	for w, survivors := range e.Survivors() {
		if survivors == 0 {
			continue
		}
		e.SetLeaves(words, w)
		j.gates.Simulate(words)
		for ; survivors != 0 && (l.lists || !l.witnessed); survivors &= survivors - 1 {
			l.keep(Implicant{Model: circuit.ModelAt(words, bits.TrailingZeros64(survivors))})
			j.stats.Ticks += int64(len(words) / 4)
		}
	}
}
