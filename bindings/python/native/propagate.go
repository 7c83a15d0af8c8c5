//go:build cgo

package main

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// propagator does unit propagation on the clauses as they were added. The search's own
// would miss the variables that it has eliminated, and would vary with what it has learned.
type propagator struct {
	// clauses are closed by 0, and each is watched by its first two literals.
	clauses []cnf.Lit
	watches [][]int32
	isTrue  []bool
	// trail has only what holds without assumptions, between two calls.
	trail   []cnf.Lit
	refuted bool
}

func (p *propagator) cover(l cnf.Lit) {
	if missing := int(l|1) + 1 - len(p.isTrue); missing > 0 {
		p.isTrue, p.watches = append(p.isTrue, make([]bool, missing)...), append(p.watches, make([][]int32, missing)...)
	}
}

func (p *propagator) add(clause []cnf.Lit) {
	start := len(p.clauses)
	for _, l := range clause {
		p.cover(l)
		if p.isTrue[l] {
			p.clauses = p.clauses[:start]
			return
		}
		if !p.isTrue[l.Not()] {
			p.clauses = append(p.clauses, l)
		}
	}
	slices.Sort(p.clauses[start:])
	open := slices.Compact(p.clauses[start:])
	if len(open) < 2 {
		p.clauses = p.clauses[:start]
		p.refuted = p.refuted || len(open) == 0 || !p.assume(open[0])
		return
	}
	p.clauses = append(p.clauses[:start+len(open)], 0)
	for _, l := range open[:2] {
		p.watches[l] = append(p.watches[l], int32(start))
	}
}

// assume makes l true with all that follows, and returns false at a conflict.
func (p *propagator) assume(l cnf.Lit) bool {
	next := len(p.trail)
	consistent := p.assign(l)
	for ; consistent && next < len(p.trail); next++ {
		consistent = p.visit(p.trail[next].Not())
	}
	return consistent
}

func (p *propagator) assign(l cnf.Lit) (consistent bool) {
	if !p.isTrue[l] && !p.isTrue[l.Not()] {
		p.isTrue[l], p.trail = true, append(p.trail, l)
	}
	return p.isTrue[l]
}

// visit moves the watches of a false literal where it can.
func (p *propagator) visit(falsified cnf.Lit) (consistent bool) {
	consistent = true
	p.watches[falsified] = slices.DeleteFunc(p.watches[falsified], func(start int32) (moved bool) {
		clause := p.clauses[start:]
		if clause[0] == falsified {
			clause[0], clause[1] = clause[1], clause[0]
		}
		if !consistent || p.isTrue[clause[0]] {
			return false
		}
		for i := 2; clause[i] != 0; i++ {
			if l := clause[i]; !p.isTrue[l.Not()] {
				clause[1], clause[i], p.watches[l] = l, falsified, append(p.watches[l], start)
				return true
			}
		}
		consistent = p.assign(clause[0])
		return false
	})
	return consistent
}

// propagate returns the literals that hold only under the assumptions, those among them, up to the first conflict.
func (p *propagator) propagate(assumed []int) (implied []int, consistent bool) {
	fixed := len(p.trail)
	consistent = !p.refuted
	for _, n := range assumed {
		p.cover(cnf.FromInt(n))
		consistent = consistent && p.assume(cnf.FromInt(n))
	}
	for _, l := range p.trail[fixed:] {
		implied, p.isTrue[l] = append(implied, l.Int()), false
	}
	p.trail = p.trail[:fixed]
	return implied, consistent
}
