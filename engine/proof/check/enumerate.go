package check

// An enumeration is checked by doing it again, on the clauses. For each pattern of some variables, unit
// propagation must find a conflict, or make a literal of each goal true. That is sound whatever the
// variables and their order, and knows nothing of gates. Each literal has a bit for each of many patterns.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// lanes is the number of inputs whose patterns are tried at once.
const lanes = 10

// patterns has a bit for each of 2^lanes.
type patterns [1 << lanes / 64]uint64

// place is a variable of the order. Place 0 is none, and its rules give conflicts.
type place struct {
	// holds has, for each sign, the patterns on which the literal is known to be true.
	holds [2]patterns
	// depth is the number of levels that it depends on.
	depth   int
	isInput bool
}

// rule is a clause: where all premises are true, so is its last literal.
type rule struct {
	conclusion *patterns
	premises   []*patterns
}

// stage is what can be derived once the levels down to a depth have their values.
type stage struct {
	// level is nil in the first stage.
	level *place
	gates []*place
	rules []rule
}

type evaluation struct {
	stages    []stage
	goals     [][]*patterns
	conflicts *patterns
}

// enumerate takes such a step, and keeps its clauses.
func (c *checker) enumerate(s steps.Step) {
	if len(s.Hints) == 0 || len(s.Lits) == 0 || s.Lits[len(s.Lits)-1] != 0 || c.line != nil {
		c.flaw = errMalformed
		return
	}
	lists := slices.Collect((&cnf.Formula{Lits: s.Lits}).Clauses())
	common, goals := lists[0], lists[1:]
	for _, l := range slices.Concat(s.Lits, s.Hints[1:]) {
		if l.Var() != 0 {
			c.dense(l)
		}
	}
	if !c.read(common) {
		return
	}
	c.lemmas++
	c.backtrack()
	c.watch(true)
	holds := c.refuted() || c.assume(c.clause) || c.propagate() != noClause
	if !holds {
		holds = c.evaluationOf(s.Hints[1:], int(s.Hints[0]), goals).holds(0, patterns{})
	}
	c.backtrack()
	if !holds {
		c.fail("the enumeration for %s meets a pattern that it does not rule out", common)
	}
	for _, goal := range goals {
		if c.read(slices.Concat(common, goal)) {
			c.keep(0, preferred)
		}
	}
}

// evaluationOf passes over the variables that have a value, or have come before.
func (c *checker) evaluationOf(order []cnf.Lit, inputs int, goals [][]cnf.Lit) *evaluation {
	places, numbers := make([]place, 1, 1+len(order)), make([]int, len(c.written))
	e := &evaluation{stages: make([]stage, 1), conflicts: &places[0].holds[0]}
	for i, l := range order {
		if l.Var() == 0 || c.values[c.dense(l)] != 0 || numbers[c.dense(l).Var()] != 0 {
			continue
		}
		numbers[c.dense(l).Var()], places = len(places), append(places, place{isInput: i < inputs})
		switch p := &places[len(places)-1]; {
		case p.isInput && i < lanes:
			for pattern := range 1 << lanes {
				p.holds[pattern>>i&1][pattern/64] |= 1 << (pattern % 64)
			}
		case p.isInput:
			p.depth, e.stages = len(e.stages), append(e.stages, stage{level: p})
		}
	}
	holds := func(l cnf.Lit) *patterns { return &places[numbers[l.Var()]].holds[l&1] }
	for last, clauses := range c.clausesByLast(numbers, len(places)) {
		p, depths := &places[last], make([]int, len(clauses))
		for i, clause := range clauses {
			for _, l := range clause {
				depths[i] = max(depths[i], places[numbers[l.Var()]].depth)
			}
		}
		if !p.isInput && last > 0 {
			p.depth = slices.Max(append(depths, 0))
			e.stages[p.depth].gates = append(e.stages[p.depth].gates, p)
		}
		for i, clause := range clauses {
			r, stage := rule{conclusion: e.conflicts}, &e.stages[max(p.depth, depths[i])]
			for _, l := range clause {
				if numbers[l.Var()] == last && !p.isInput {
					r.conclusion = holds(l)
				} else {
					r.premises = append(r.premises, holds(l.Not()))
				}
			}
			stage.rules = append(stage.rules, r)
		}
	}
	for _, goal := range goals {
		var literals []*patterns
		isTrueAlready := false
		for _, l := range goal {
			if l.Var() != 0 {
				l = c.dense(l)
				isTrueAlready = isTrueAlready || c.values[l] == isTrue
			}
			if numbers[l.Var()] != 0 {
				literals = append(literals, holds(l))
			}
		}
		if !isTrueAlready {
			e.goals = append(e.goals, literals)
		}
	}
	return e
}

// clausesByLast sorts the clauses that are not yet true, without their false literals, by the greatest number of their
// variables. It leaves out those with a variable that has no number, and long learned ones.
func (c *checker) clausesByLast(numbers []int, count int) [][][]cnf.Lit {
	byLast := make([][][]cnf.Lit, count)
	for r := firstRef; r < c.end(); r = c.next(r) {
		isOutside := func(l cnf.Lit) bool { return c.values[l] != isFalse && numbers[l.Var()] == 0 }
		if c.at(r).flags != preferred || slices.ContainsFunc(c.lits(r), isOutside) {
			continue
		}
		open, last := slices.DeleteFunc(slices.Clone(c.lits(r)), func(l cnf.Lit) bool { return c.values[l] == isFalse }), 0
		for _, l := range open {
			last = max(last, numbers[l.Var()])
		}
		byLast[last] = append(byLast[last], open)
	}
	return byLast
}

// holds checks all patterns below the present values of the levels above depth, but for those that have had a conflict.
func (e *evaluation) holds(depth int, conflicts patterns) bool {
	s := &e.stages[depth]
	*e.conflicts = conflicts
	for _, gate := range s.gates {
		gate.holds = [2]patterns{}
	}
	for i := range s.rules {
		s.rules[i].apply()
	}
	for _, gate := range s.gates {
		e.conflicts.addBoth(&gate.holds[0], &gate.holds[1])
	}
	conflicts = *e.conflicts
	if conflicts == everywhere {
		return true
	} else if depth+1 == len(e.stages) {
		return !slices.ContainsFunc(e.goals, func(goal []*patterns) bool {
			covered := conflicts
			for _, literal := range goal {
				covered.addBoth(literal, literal)
			}
			return covered != everywhere
		})
	}
	level := e.stages[depth+1].level
	level.holds = [2]patterns{everywhere, {}}
	if !e.holds(depth+1, conflicts) {
		return false
	}
	level.holds = [2]patterns{{}, everywhere}
	return e.holds(depth+1, conflicts)
}

var everywhere = patterns(slices.Repeat([]uint64{^uint64(0)}, len(patterns{})))

func (r *rule) apply() {
	switch last := len(r.premises) - 1; {
	case last < 0:
		*r.conclusion = everywhere
	case last < 2:
		r.conclusion.addBoth(r.premises[0], r.premises[last])
	default:
		all := *r.premises[0]
		for _, premise := range r.premises[1:last] {
			for w := range all {
				all[w] &= premise[w]
			}
		}
		r.conclusion.addBoth(&all, r.premises[last])
	}
}

// addBoth adds the patterns that a and b have in common.
func (p *patterns) addBoth(a, b *patterns) {
	for w := 0; w < len(p); w += 4 {
		p[w] |= a[w] & b[w]
		p[w+1] |= a[w+1] & b[w+1]
		p[w+2] |= a[w+2] & b[w+2]
		p[w+3] |= a[w+3] & b[w+3]
	}
}
