package check

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// propagator does unit propagation with two watched literals, in two tiers: a clause
// that is not preferred implies a literal only when no preferred one can.
//
// A clause is never searched for in a watch list. When it is deleted or changes
// its tier, its watches are stale, and propagation drops those that it comes across.
type propagator struct {
	clauses
	values []int8    // by literal
	causes []cause   // by variable, while it is assigned
	trail  []cnf.Lit // with room for every variable
	// assigned is the used part of the trail, whose first fixed literals need no assumption.
	assigned, fixed int
	// tiers is indexed by the flags of a live clause.
	tiers [2]tier
	// attaches counts the calls of attach.
	attaches int
}

const isTrue, isFalse = 1, -1

type cause struct {
	reason   ref    // noClause for an assumption
	position uint32 // on the trail
}

type tier struct {
	watches [][]watch // by literal; empty until the tier has a clause
	// Propagation goes on at watch number resume of the trail's literal number head.
	head, resume int
	// The tier's clauses before attached have their watches.
	attached ref
}

type watch struct {
	// blocker is another literal of the clause. While it is true, the clause needs no visit.
	blocker cnf.Lit
	clause  ref
}

// binaryFlag, in the ref of a watch, tells that the blocker is the only other literal of a clause that will not be deleted.
const binaryFlag = 1

func (p *propagator) assign(l cnf.Lit, reason ref) {
	p.values[l], p.values[l^1] = isTrue, isFalse
	p.causes[l>>1], p.trail[p.assigned] = cause{reason, uint32(p.assigned)}, l
	p.assigned++
}

func (p *propagator) position(l cnf.Lit) int { return int(p.causes[l.Var()].position) }

func (p *propagator) isSatisfied(lits []cnf.Lit) bool {
	return slices.ContainsFunc(lits, func(l cnf.Lit) bool { return p.values[l] == isTrue })
}

func (p *propagator) cutTrail(length int) {
	values := p.values
	for _, l := range p.trail[length:p.assigned] {
		*raw.At(values, l), *raw.At(values, l^1) = 0, 0
	}
	p.assigned = length
	for i := range p.tiers {
		p.tiers[i].head, p.tiers[i].resume = min(p.tiers[i].head, length), 0
	}
}

// attach watches the two literals that are not false, or were made false last, so that they stay right when the trail is cut.
func (p *propagator) attach(r, flag ref) {
	lits, t := p.lits(r), &p.tiers[p.at(r).flags]
	for i := range 2 {
		for k := i + 1; k < len(lits) && p.values[lits[i]] == isFalse; k++ {
			if p.values[lits[k]] != isFalse || p.position(lits[k]) > p.position(lits[i]) {
				lits[i], lits[k] = lits[k], lits[i]
			}
		}
	}
	p.attaches++
	if len(t.watches) < len(p.values) {
		t.watches = extend(t.watches, len(p.values))
	}
	t.watches[lits[0]] = append(t.watches[lits[0]], watch{lits[1], r | flag})
	t.watches[lits[1]] = append(t.watches[lits[1]], watch{lits[0], r | flag})
}

// propagate returns a clause that has become false, if any.
func (p *propagator) propagate() ref {
	for {
		if conflict := p.propagateTier(preferred); conflict != noClause {
			return conflict
		}
		before := p.assigned
		if conflict := p.propagateTier(0); conflict != noClause || p.assigned == before {
			return conflict
		}
	}
}

// propagateTier is where a check without hints spends its time. In the tier
// that is not preferred, it stops at the first literal that it implies.
func (p *propagator) propagateTier(flags uint8) (conflict ref) {
	t, values := &p.tiers[flags], p.values
	for ; t.head < p.assigned; t.head, t.resume = t.head+1, 0 {
		falsified := *raw.At(p.trail, t.head) ^ 1
		if int(falsified) >= len(t.watches) {
			continue
		}
		list := &t.watches[falsified]
		watches := *list
		for i := t.resume; i < len(watches); i++ {
			w := raw.At(watches, i)
			other := w.blocker
			if *raw.At(values, other) == isTrue {
				continue
			}
			r := w.clause
			if r >= p.end() {
				goto unwatch
			}
			if r&binaryFlag == 0 {
				h := p.at(r)
				if h.flags != flags {
					goto unwatch
				}
				other = *h.lit(0) ^ *h.lit(1) ^ falsified
				w.blocker = other
				if *raw.At(values, other) == isTrue {
					continue
				}
				if k := h.findWatch(values); k != 0 {
					next := *h.lit(k)
					if *raw.At(values, next) == isTrue {
						w.blocker = next
						continue
					}
					*h.lit(0), *h.lit(1), *h.lit(k) = other, next, falsified
					target := raw.At(t.watches, next)
					*target = append(*target, watch{other, r})
					goto unwatch
				}
			}
			if *raw.At(values, other) == isFalse {
				*list = (*list)[:len(watches)]
				return r &^ binaryFlag
			}
			// This spells out assign without its bounds checks.
			*raw.At(values, other), *raw.At(values, other^1) = isTrue, isFalse
			*raw.At(p.causes, other>>1) = cause{r &^ binaryFlag, uint32(p.assigned)}
			*raw.At(p.trail, p.assigned) = other
			p.assigned++
			if flags != preferred {
				*list, t.resume = (*list)[:len(watches)], i+1
				return noClause
			}
			continue
		unwatch:
			*w = *raw.At(watches, len(watches)-1)
			watches = watches[:len(watches)-1]
			i--
		}
		*list = (*list)[:len(watches)]
	}
	return noClause
}

// findWatch returns the number of an unwatched literal that is not false, or 0. It goes on
// where the last search stopped, so as not to pass the same false literals again.
func (h *header) findWatch(values []int8) uint32 {
	k := uint32(h.search)
	for range h.size - 2 {
		if *raw.At(values, *h.lit(k + 2)) != isFalse {
			h.search = uint8(k)
			return k + 2
		}
		k++
		if k+2 == h.size {
			k = 0
		}
	}
	return 0
}

// notFalse returns how many literals of a clause are not false, and if that is one, the literal.
func (p *propagator) notFalse(r ref) (count, only cnf.Lit) {
	values := p.values
	for _, l := range p.lits(r) {
		// mask has all bits or none. A branch would be hard to predict.
		mask := ^cnf.Lit(*raw.At(values, l) >> 7)
		count, only = count-mask, only|l&mask
	}
	return count, only
}
