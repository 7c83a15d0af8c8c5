package check

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// propagation is an assignment, which between two checks has only the fixed literals and the path.
// A clause gets its watches only when a lemma comes whose hints do not suffice,
// and a learned one only when the others do not suffice either.
type propagation struct {
	values  []int8 // by literal
	reasons []ref  // by variable
	trail   []cnf.Lit
	// The first fixed literals of the trail are fixed, and the watches have seen the first propagated.
	fixed, propagated int
	// unitIDs has the number of each fixed variable's unit.
	unitIDs []steps.Word
	path    []assumption

	watches     [][]watch // by literal
	occurrences [][]ref   // by literal, for RAT and SR
	// Before the first of these, all clauses have watches; before the second, all that are not learned.
	allWatched, restWatched ref
	// sinceLearned counts the lemmas since the last that has needed learned clauses, if those have watches.
	sinceLearned int
	// learnedWatched counts the learned clauses that have ever got watches.
	learnedWatched int
	// The clauses before listed are among the occurrences.
	listed ref

	hinted  []ref
	visited []cnf.Lit
}

const (
	isTrue, isFalse = 1, -1
	// byUnit is the reason of a fixed literal, and noClause that of an assumed one.
	byUnit ref = 1
)

type watch struct {
	// blocker is another literal of the clause. While it is true, the clause needs no visit.
	blocker cnf.Lit
	clause  ref
}

func (p *propagation) growTo(vars int) {
	if len(p.reasons) < vars {
		p.values, p.reasons, p.unitIDs = extend(p.values, 2*vars), extend(p.reasons, vars), extend(p.unitIDs, vars)
	}
}

func (c *checker) unwatchAll() {
	for l := range c.watches {
		c.watches[l] = c.watches[l][:0]
	}
	for r := firstRef; r < c.end() && c.restWatched > firstRef; r = c.next(r) {
		c.arena[r+copiesAt] &^= watched
	}
	c.allWatched, c.restWatched, c.sinceLearned = firstRef, firstRef, 0
}

func (p *propagation) assign(l cnf.Lit, reason ref) {
	p.values[l], p.values[l^1], p.reasons[l>>1], p.trail = isTrue, isFalse, reason, append(p.trail, l)
}

// fix makes the next literal of the trail a fixed one.
func (p *propagation) fix(l cnf.Lit, id steps.Word) {
	p.reasons[l.Var()], p.unitIDs[l.Var()] = byUnit, id
	p.fixed++
}

func (p *propagation) backtrack() {
	p.cutTrail(p.fixed)
	p.path = p.path[:0]
}

func (p *propagation) cutTrail(length int) {
	values := p.values
	for _, l := range p.trail[length:] {
		values[l], values[l^1] = 0, 0
	}
	p.trail, p.propagated = p.trail[:length], min(p.propagated, length)
}

// follows reports whether unit propagation finds a conflict once the lemma's literals are false.
func (c *checker) follows(lemma []cnf.Lit, hints []steps.Word) bool {
	if c.backtrack(); len(hints) > 0 && c.conflicts(lemma, hints, false) {
		return true
	}
	for _, all := range [2]bool{false, true} {
		before := c.learnedWatched
		if c.watch(all); c.refuted {
			c.chain = append(c.chain[:0], c.emptyID)
			return true
		}
		if all && c.learnedWatched == before {
			break
		} else if all {
			c.sinceLearned = 1
		}
		if c.conflicts(lemma, hints, true) {
			return true
		}
	}
	return false
}

// unwatchLearned follows each lemma without hints. Learned clauses would slow down all later ones.
func (c *checker) unwatchLearned() {
	if c.sinceLearned > 0 {
		if c.sinceLearned++; c.sinceLearned > patience+c.live/4 {
			c.backtrack()
			c.unwatchAll()
		}
	}
}

// patience is a variable so that tests can shrink it.
var patience = 1000

func (c *checker) conflicts(lemma []cnf.Lit, hints []steps.Word, byWatches bool) bool {
	defer c.backtrack()
	for _, l := range lemma {
		switch c.values[l] {
		case isTrue:
			if c.chain = c.chain[:0]; c.reasons[l.Var()] == byUnit {
				c.chain = append(c.chain, c.unitIDs[l.Var()])
			}
			return true
		case 0:
			c.assign(l.Not(), noClause)
		}
	}
	conflict := c.followHints(hints)
	if conflict == noClause && byWatches {
		conflict = c.propagate()
		c.explain(conflict, lemma)
	} else if conflict != noClause {
		c.explainByHints(conflict, lemma)
	}
	return conflict != noClause
}

// followHints returns a hinted clause that has become false, if any. It passes over a hint that is of no use.
func (c *checker) followHints(hints []steps.Word) ref {
	// In a loop of their own, the cache misses overlap.
	hinted := c.hinted[:0]
	for _, hint := range hints {
		if r := c.named(hint); r != noClause && c.isLive(r) {
			hinted = append(hinted, r)
		}
	}
	c.hinted = hinted
	values := c.values
	for _, r := range hinted {
		open, count := cnf.Lit(0), cnf.Lit(0)
		for _, l := range c.lits(r) {
			// notFalse has all bits or none. A branch would be hard to predict.
			notFalse := ^cnf.Lit(values[l] >> 7)
			open, count = open|l&notFalse, count-notFalse
		}
		if count == 0 {
			return r
		} else if count == 1 && values[open] == 0 {
			c.assign(open, r)
		}
	}
	return noClause
}

// watch gives the new clauses their watches, learned ones only with all, and propagates.
// It returns a conflict under the path. Without a path, it fixes what it finds.
func (c *checker) watch(all bool) (conflict ref) {
	c.watches = extend(c.watches, len(c.values))
	start, skipped := c.restWatched, watched|learned
	if c.restWatched = c.end(); all {
		start, skipped, c.allWatched = c.allWatched, watched, c.end()
	}
	for r := max(start, firstRef); r < c.end(); r = c.next(r) {
		if !c.isLive(r) || c.arena[r+copiesAt]&skipped != 0 {
			continue
		}
		c.arena[r+copiesAt] |= watched
		c.learnedWatched += int(c.arena[r+copiesAt] & learned)
		if !c.attach(r) {
			conflict = r
		}
	}
	if conflict == noClause {
		conflict = c.propagate()
	}
	if len(c.path) > 0 {
		return conflict
	}
	for i := c.fixed; i < len(c.trail); i++ {
		unit := c.trail[i : i+1]
		c.explain(c.reasons[unit[0].Var()], unit)
		c.fix(unit[0], c.write(unit, c.chain))
	}
	if conflict != noClause {
		c.refute(conflict)
	}
	return noClause
}

// attach watches two literals that are not false, or else the last that are not fixed. It reports false for a false clause.
func (c *checker) attach(r ref) bool {
	lits, chosen := c.lits(r), 0
	for i := 0; i < len(lits) && chosen < 2; i++ {
		if c.values[lits[i]] != isFalse {
			lits[chosen], lits[i], chosen = lits[i], lits[chosen], chosen+1
		}
	}
	open := chosen
	for i := len(c.path) - 1; i >= 0 && chosen < 2; i-- {
		if at := slices.Index(lits[chosen:], c.path[i].lit); at >= 0 {
			lits[chosen], lits[chosen+at], chosen = lits[chosen+at], lits[chosen], chosen+1
		}
	}
	for i := chosen; i < len(lits) && chosen < 2; i++ {
		if c.reasons[lits[i].Var()] != byUnit {
			lits[chosen], lits[i], chosen = lits[i], lits[chosen], chosen+1
		}
	}
	if chosen == 2 {
		c.watches[lits[0]] = append(c.watches[lits[0]], watch{lits[1], r})
		c.watches[lits[1]] = append(c.watches[lits[1]], watch{lits[0], r})
	} else if len(c.path) > 0 {
		// Fixed literals leave a unit, which must not be lost with the path.
		c.arena[r+copiesAt] &^= watched
		c.allWatched, c.restWatched = min(c.allWatched, r), min(c.restWatched, r)
	}
	if open == 1 && c.values[lits[0]] == 0 {
		c.assign(lits[0], r)
	}
	return open > 0
}

// refute takes a clause that the fixed literals make false.
func (c *checker) refute(conflict ref) {
	c.explain(conflict, nil)
	c.refuted, c.emptyID = true, c.write(nil, c.chain)
}

// propagate returns a clause that has become false, if any.
func (c *checker) propagate() ref {
	values := c.values
	for c.propagated < len(c.trail) {
		falsified := c.trail[c.propagated].Not()
		c.propagated++
		watches, conflict := c.watches[falsified], noClause
		for i := 0; i < len(watches) && conflict == noClause; i++ {
			w := &watches[i]
			if values[w.blocker] == isTrue {
				continue
			}
			if r := w.clause; c.isLive(r) {
				lits := c.lits(r)
				other := lits[0] ^ lits[1] ^ falsified
				if w.blocker = other; values[other] == isTrue {
					continue
				}
				k := 2
				for k < len(lits) && values[lits[k]] == isFalse {
					k++
				}
				if k == len(lits) {
					if values[other] == isFalse {
						conflict = r
					} else {
						c.assign(other, r)
					}
					continue
				}
				lits[0], lits[1], lits[k] = other, lits[k], falsified
				c.watches[lits[1]] = append(c.watches[lits[1]], watch{other, r})
			}
			*w, watches = watches[len(watches)-1], watches[:len(watches)-1]
			i--
		}
		if c.watches[falsified] = watches; conflict != noClause {
			return conflict
		}
	}
	return noClause
}
