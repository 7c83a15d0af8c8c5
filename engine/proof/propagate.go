package proof

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// propagator does unit propagation with two watched literals, core first: a
// clause outside the core implies a literal only when no core clause can.
//
// A clause is never searched for in a watch list. Its watches go stale, and are
// dropped when propagation or a sweep comes across them.
type propagator struct {
	arena
	// limit is the first clause that does not exist yet at the current step.
	limit ref

	values   []int8    // by literal
	causes   []cause   // by variable, while it is assigned
	trail    []cnf.Lit // with room for every variable
	assigned int       // the used part of trail
	// coreHead and restHead are the next literals of the trail for each kind of watch.
	coreHead, restHead int

	core, rest     [][]watch // by watched literal
	watched, stale int       // clauses attached, and retired since the last sweep
}

const (
	isTrue  = 1
	isFalse = -1
)

type cause struct {
	reason   ref
	position uint32 // on the trail
}

type watch struct {
	// blocker is another literal of the clause. While it is true, the clause needs no visit.
	blocker cnf.Lit
	clause  ref
}

// binaryFlag, in the ref of a core watch, tells that the blocker is the only other literal.
const binaryFlag = 1

// newPropagator reserves the large arrays at once, which leaves no outgrown copies
// to the garbage collector. What goes unused is never touched.
func newPropagator(vars int) propagator {
	return propagator{
		limit:  ^ref(0),
		causes: make([]cause, 0, vars),
		trail:  make([]cnf.Lit, 0, vars),
		core:   make([][]watch, 0, 2*vars),
		rest:   make([][]watch, 0, 2*vars),
	}
}

func (p *propagator) growTo(vars int) {
	p.values, p.causes, p.trail = extend(p.values, 2*vars), extend(p.causes, vars), extend(p.trail, vars)
	p.core, p.rest = extend(p.core, 2*vars), extend(p.rest, 2*vars)
}

func (p *propagator) assign(l cnf.Lit, reason ref) {
	*raw.At(p.values, l), *raw.At(p.values, l^1) = isTrue, isFalse
	*raw.At(p.causes, l>>1) = cause{reason, uint32(p.assigned)}
	*raw.At(p.trail, p.assigned) = l
	p.assigned++
}

// backtrack cuts the trail to a length at which propagation was complete.
func (p *propagator) backtrack(length int) {
	values := p.values
	for _, l := range p.trail[length:p.assigned] {
		*raw.At(values, l), *raw.At(values, l^1) = 0, 0
	}
	p.assigned, p.coreHead, p.restHead = length, length, length
}

func (p *propagator) isReason(r ref) bool {
	return slices.ContainsFunc(p.lits(r)[:min(2, p.at(r).size)], func(l cnf.Lit) bool {
		return p.values[l] == isTrue && p.causes[l.Var()].reason == r
	})
}

// attach watches the two literals that are not false, or were made false last.
// They stay right for as long as the clause exists, while the trail shrinks.
func (p *propagator) attach(r ref) {
	lits := p.lits(r)
	if len(lits) < 2 {
		return
	}
	for i := range 2 {
		for k := i + 1; k < len(lits) && p.values[lits[i]] == isFalse; k++ {
			if p.values[lits[k]] != isFalse || p.causes[lits[k].Var()].position > p.causes[lits[i].Var()].position {
				lits[i], lits[k] = lits[k], lits[i]
			}
		}
	}
	lists := p.rest
	if p.at(r).flags&inCore != 0 {
		if lists = p.core; len(lits) == 2 {
			r |= binaryFlag
		}
	}
	lists[lits[0]] = append(lists[lits[0]], watch{lits[1], r})
	lists[lits[1]] = append(lists[lits[1]], watch{lits[0], r})
	p.watched++
}

// retire notes that a clause's watches are stale, and reports whether a sweep is due.
func (p *propagator) retire() bool {
	p.stale++
	return 2*p.stale > p.watched+len(p.causes)
}

func (p *propagator) sweep() {
	watches := 0
	for l := range p.rest {
		p.core[l] = slices.DeleteFunc(p.core[l], func(w watch) bool { return w.clause >= p.limit })
		p.rest[l] = slices.DeleteFunc(p.rest[l], func(w watch) bool { return w.clause >= p.limit || p.at(w.clause).flags != 0 })
		watches += len(p.core[l]) + len(p.rest[l])
	}
	p.watched, p.stale = watches/2, 0
}

// propagate returns a clause that has become false, if any.
func (p *propagator) propagate() ref {
	resume := 0
	for {
		if conflict := p.propagateCore(); conflict != noClause {
			return conflict
		}
		var unit cnf.Lit
		var reason ref
		for p.restHead < p.assigned {
			if unit, reason, resume = p.visitRest(p.trail[p.restHead].Not(), resume); reason != noClause {
				break
			}
			p.restHead++
		}
		if reason == noClause || p.values[unit] == isFalse {
			return reason
		}
		p.assign(unit, reason)
	}
}

// propagateCore is where the checker spends its time. It spells out assign, which
// is too large for the compiler to inline.
func (p *propagator) propagateCore() ref {
	values := p.values
	for p.coreHead < p.assigned {
		falsified := *raw.At(p.trail, p.coreHead) ^ 1
		p.coreHead++
		list := raw.At(p.core, falsified)
		watches := *list
		for i := 0; i < len(watches); i++ {
			w := raw.At(watches, i)
			other := w.blocker
			if *raw.At(values, other) == isTrue {
				continue
			}
			r := w.clause
			if r >= p.limit {
				*w = *raw.At(watches, len(watches)-1)
				watches = watches[:len(watches)-1]
				i--
				continue
			}
			if r&binaryFlag == 0 {
				c := p.at(r)
				other = *c.lit(0) ^ *c.lit(1) ^ falsified
				if w.blocker = other; *raw.At(values, other) == isTrue {
					continue
				}
				if k := c.findWatch(values); k != 0 {
					next := *c.lit(k)
					if *raw.At(values, next) == isTrue {
						w.blocker = next
						continue
					}
					*c.lit(0), *c.lit(1), *c.lit(k) = other, next, falsified
					*w = *raw.At(watches, len(watches)-1)
					watches = watches[:len(watches)-1]
					i--
					target := raw.At(p.core, next)
					*target = append(*target, watch{other, r})
					continue
				}
			}
			if r &^= binaryFlag; *raw.At(values, other) == isFalse {
				*list = (*list)[:len(watches)]
				return r
			}
			*raw.At(values, other), *raw.At(values, other^1) = isTrue, isFalse
			*raw.At(p.causes, other>>1) = cause{r, uint32(p.assigned)}
			*raw.At(p.trail, p.assigned) = other
			p.assigned++
		}
		*list = (*list)[:len(watches)]
	}
	return noClause
}

// visitRest goes through the watches outside the core, from number start on, up
// to a clause with at most one literal left. It also returns where to go on.
func (p *propagator) visitRest(falsified cnf.Lit, start int) (unit cnf.Lit, reason ref, resume int) {
	values := p.values
	list := raw.At(p.rest, falsified)
	watches := *list
	for i := start; i < len(watches); i++ {
		w := raw.At(watches, i)
		if *raw.At(values, w.blocker) == isTrue {
			continue
		}
		if r := w.clause; r < p.limit && p.at(r).flags == 0 {
			c := p.at(r)
			other := *c.lit(0) ^ *c.lit(1) ^ falsified
			if w.blocker = other; *raw.At(values, other) == isTrue {
				continue
			}
			k := c.findWatch(values)
			if k == 0 {
				*list = (*list)[:len(watches)]
				return other, r, i + 1
			}
			next := *c.lit(k)
			if *raw.At(values, next) == isTrue {
				w.blocker = next
				continue
			}
			*c.lit(0), *c.lit(1), *c.lit(k) = other, next, falsified
			target := raw.At(p.rest, next)
			*target = append(*target, watch{other, r})
		}
		*w = *raw.At(watches, len(watches)-1)
		watches = watches[:len(watches)-1]
		i--
	}
	*list = (*list)[:len(watches)]
	return 0, noClause, 0
}

// findWatch returns the number of an unwatched literal that is not false, or 0. It goes on
// where the last search stopped, so as not to pass the same false literals again.
func (c *clause) findWatch(values []int8) uint32 {
	k := uint32(c.search)
	for range c.size - 2 {
		if *raw.At(values, *c.lit(k + 2)) != isFalse {
			c.search = uint16(k)
			return k + 2
		}
		if k++; k+2 == c.size {
			k = 0
		}
	}
	return 0
}
