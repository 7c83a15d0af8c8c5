package simplify

// Bounded variable elimination replaces the clauses of a variable by their
// resolvents, when those are not many more (Eén and Biere, 2005). It is the
// strongest technique on encoded circuits, where most variables go. The bound
// on added clauses starts at 0, and grows each time that nothing is left to try.

import (
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/mini"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/xor"
)

// A call has up to eliminateRounds. While the bound is 0, a variable's resolvents may be firstGrowth times as long as its clauses.
const eliminateRounds, firstGrowth = 3, 3

type elimination struct {
	*occurrences
	schedule heap
	// sides has the clauses of the variable being tried: positive, then negative.
	sides [2][]antecedent
	// resolvents holds clauses, each closed by a zero, and depths their tags.
	resolvents []cnf.Lit
	depths     []store.Depth
	parents    [][2]store.Ref
	fresh      []store.Ref
	solver     *mini.Solver
	collector  xor.Collector
}

// antecedent is a clause of the variable being tried.
type antecedent struct {
	ref store.Ref
	// gate says that the clause is part of the variable's definition.
	gate bool
}

// extent measures clauses. Each has a word for every literal, and one more.
type extent struct{ clauses, words int }

func (p *pass) eliminate() bool {
	before, bound := p.Stats.Eliminated, p.bound
	for rounds := 0; rounds < eliminateRounds && !p.spent() && p.hasCandidate(); {
		progress, complete := p.eliminateRound()
		if complete {
			rounds++
		}
		if progress && p.options.Subsume && !p.spent() {
			p.subsume()
		}
	}
	if p.bound < p.mostAdded && p.nearlySettled() {
		p.bound = min(max(1, 2*p.bound), p.mostAdded)
		for v := range p.Variables {
			p.Variables[v].Settled = false
		}
	}
	return p.Stats.Eliminated > before || p.bound > bound
}

func (p *pass) isCandidate(v cnf.Var) bool {
	variable := &p.Variables[v]
	return !variable.Settled && !variable.Frozen && p.Active(v)
}

func (p *pass) census() (candidates, active int) {
	for v := cnf.Var(1); int(v) <= p.Vars(); v++ {
		if p.Active(v) {
			active++
		}
		if p.isCandidate(v) {
			candidates++
		}
	}
	return candidates, active
}

func (p *pass) hasCandidate() bool {
	candidates, _ := p.census()
	return candidates > 0
}

// nearlySettled reports whether so little is left to try that the bound may grow.
func (p *pass) nearlySettled() bool {
	candidates, active := p.census()
	return candidates <= active/50
}

// eliminateRound tries the candidates, cheapest first, and again when their
// clauses change. It breaks off when too much garbage has piled up.
func (p *pass) eliminateRound() (progress, complete bool) {
	before, room := p.Stats.Eliminated, len(p.Words)+max(len(p.Words)/5, p.options.EliminateRoom)
	// Growing later, while clauses are in hand, would keep the old arena beside the new.
	p.Words = raw.Regrow(p.Words, len(p.Words)/4)
	e := elimination{occurrences: p.connect(store.Redundant), schedule: newHeap(p.Vars())}
	for v := cnf.Var(1); int(v) <= p.Vars(); v++ {
		e.reschedule(v)
	}
	for !e.schedule.empty() && !p.spent() && len(p.Words) <= room {
		p.ticks += 4
		if v := e.schedule.pop(); p.isCandidate(v) {
			e.try(v)
		}
		for _, v := range e.touched {
			e.isTouched[v] = false
			e.reschedule(v)
		}
		e.touched = e.touched[:0]
	}
	progress, complete = p.Stats.Eliminated > before, e.schedule.empty()
	if progress {
		p.dropLearnedOfRemoved()
	}
	p.cleanUp()
	return progress, complete
}

func (e *elimination) reschedule(v cnf.Var) {
	if e.isCandidate(v) {
		e.ticks += 2
		pos, neg := uint64(e.count[v.Pos()]), uint64(e.count[v.Neg()])
		e.schedule.set(v, uint32(min(pos*neg+pos+neg, math.MaxUint32)))
	}
}

func (p *pass) dropLearnedOfRemoved() {
	for _, c := range p.All() {
		if !c.Is(store.Redundant) {
			continue
		}
		for _, l := range c.Lits() {
			if p.Variables[l.Var()].Removed {
				p.Remove(c)
				break
			}
		}
	}
	p.Collect(1)
	p.ticks += 2 * p.scanTicks()
}

func (e *elimination) try(v cnf.Var) {
	e.Variables[v].Settled = true
	pos, neg := int(e.count[v.Pos()]), int(e.count[v.Neg()])
	if pos > 0 && neg > 0 && pos+neg > e.options.EliminateOccurrences {
		return
	}
	words := 0
	for sign := range e.sides {
		e.sides[sign] = e.sides[sign][:0]
		for _, ref := range e.live(v.Pos() + cnf.Lit(sign)) {
			e.sides[sign] = append(e.sides[sign], antecedent{ref: ref})
			words += 1 + int(e.At(ref).Size)
		}
	}
	e.ticks += int64(pos + neg)
	// Without a limit on literals, many binary clauses could turn into as many long ones.
	limit := extent{clauses: pos + neg + e.bound, words: words * (firstGrowth + e.bound)}
	counter := e.findGate(v)
	fits := e.resolve(v, limit, counter != nil)
	if !fits && counter == nil && e.findDefinition(v) {
		counter, fits = &e.Stats.Definitions, e.resolve(v, limit, true)
	}
	if !fits {
		return
	}
	if counter != nil {
		*counter++
	}
	e.replace(v)
}

// resolve collects the resolvents on v, and reports whether they keep the
// limits. With a gate, those of two clauses outside it follow from the rest.
func (e *elimination) resolve(v cnf.Var, limit extent, gated bool) bool {
	e.resolvents, e.depths, e.parents = e.resolvents[:0], e.depths[:0], e.parents[:0]
	for _, a := range e.sides[0] {
		c := e.At(a.ref)
		e.mark(c.Lits())
		e.marks[v.Neg()] = 1 // The pivot is neither a clash nor copied.
		fits := true
		for _, b := range e.sides[1] {
			if gated && !a.gate && !b.gate {
				continue
			}
			size := e.resolvePair(v, c, e.At(b.ref))
			if len(e.parents) < len(e.depths) {
				e.parents = append(e.parents, [2]store.Ref{a.ref, b.ref})
			}
			if size > e.options.EliminateSize || len(e.depths) > limit.clauses || len(e.resolvents) > limit.words {
				fits = false
				break
			}
		}
		e.unmark(c.Lits())
		e.ticks += int64(1 + len(e.sides[1])/8)
		if !fits {
			return false
		}
	}
	return true
}

// resolvePair collects the resolvent of the marked clause c with d, unless it is a tautology.
func (e *elimination) resolvePair(v cnf.Var, c, d *store.Clause) (size int) {
	e.ticks += int64(1 + d.Size/8)
	lits, marks := e.resolvents, e.marks
	for _, l := range d.Lits() {
		if mark := marks[l]; mark < 0 {
			return 0
		} else if mark == 0 {
			lits = append(lits, l)
		}
	}
	for _, l := range c.Lits() {
		if l != v.Pos() {
			lits = append(lits, l)
		}
	}
	size = len(lits) - len(e.resolvents)
	e.resolvents, e.depths = append(lits, 0), append(e.depths, max(c.Depth, d.Depth))
	return size
}

// replace puts the collected resolvents in the place of v's clauses.
func (e *elimination) replace(v cnf.Var) {
	e.fresh = e.fresh[:0]
	start, resolvent := 0, 0
	for end, l := range e.resolvents {
		if l != 0 {
			continue
		}
		e.Hint(e.At(e.parents[resolvent][0]))
		e.Hint(e.At(e.parents[resolvent][1]))
		if ref := e.add(e.resolvents[start:end], e.depths[resolvent]); ref != 0 {
			e.fresh = append(e.fresh, ref)
		}
		start, resolvent = end+1, resolvent+1
	}
	// A model gets the value that satisfies one side, unless the other side needs the opposite.
	witness := v.Pos()
	if len(e.sides[1]) < len(e.sides[0]) {
		witness = v.Neg()
	}
	if e.Restorable {
		for _, a := range e.sides[witness.Not()&1] {
			e.Save(witness.Not(), e.At(a.ref).Lits())
		}
	}
	for _, a := range e.sides[witness&1] {
		e.Save(witness, e.At(a.ref).Lits())
	}
	e.Save(witness.Not(), nil)
	for _, side := range e.sides {
		for _, a := range side {
			e.remove(e.At(a.ref))
		}
	}
	e.Variables[v].Removed = true
	e.Stats.Eliminated++
	e.reward(e.rewardPercent, 1)
	e.propagate()
	e.subsumeBackward()
}
