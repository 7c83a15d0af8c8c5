package check

// A lemma that is not implied may still keep the formula satisfiable. Its witness
// replaces some variables by values or by other literals. If, with the lemma false, the
// images of the lemma and of every clause follow, then the witness turns any model into
// one of the lemma too. That is SR. RAT is the witness that makes the first literal true.

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// addRedundant takes a lemma that is implied, RAT or SR.
func (l *Ledger) addRedundant(s steps.Step) {
	written, witness := steps.SplitWitness(s.Lits)
	known := len(l.written)
	if !l.read(written) {
		return
	}
	switch {
	case witness != nil && l.line != nil:
		l.fail("the lemma %s is an SR step, which LRAT cannot express", written)
		return
	case witness != nil:
		l.lemmas++
	case len(written) > 0 && int(l.clause[0].Var()) >= known && !l.protected[written[0].Var()]:
		// No clause has the first variable, so this is RAT.
		l.keep(l.write(l.clause, nil))
		return
	case len(written) == 0:
		l.add(s)
		return
	default:
		// Propagation can take long to find nothing, so what looks like a definition is taken for RAT at once.
		if !l.defines(s) {
			if id, follows := l.derive(s); follows {
				l.keep(id)
				return
			}
		}
		witness = []steps.Replacement{{From: written[0], To: steps.True}}
	}
	for i, r := range witness {
		if l.protected[r.From.Var()] || r.From.Var() == 0 {
			l.fail(doesNotFollow+", and its witness changes a variable of the question", written)
			return
		}
		if witness[i].From = l.dense(r.From); r.To.Var() != 0 {
			witness[i].To = l.dense(r.To)
		}
	}
	l.growTo(len(l.written))
	if groups, holds := l.imagesFollow(witness); holds {
		l.keep(l.write(l.clause, groups))
	} else {
		l.fail(doesNotFollow+", and is neither RAT nor SR", written)
	}
}

// defines reports whether the clause in hand begins with the latest new variable, which is still open.
func (l *Ledger) defines(s steps.Step) bool {
	pivot := l.clause[0]
	if len(s.Hints) > 0 || int(pivot.Var()) < max(l.inputVars, len(l.written)-1) || l.protected[s.Lits[0].Var()] || l.held() != noClause {
		return false
	}
	l.watch(true)
	return l.values[pivot] == 0 && !l.refuted
}

// imagesFollow checks a witness for the clause in hand, and returns the hints of a RAT line.
func (l *Ledger) imagesFollow(witness []steps.Replacement) (groups []steps.Word, holds bool) {
	l.watch(true)
	l.listOccurrences()
	// An entry is the difference between a literal and its image.
	l.images = extend(l.images, len(l.values))
	for _, r := range witness {
		l.images[r.From], l.images[r.From.Not()] = r.From^r.To, r.From^r.To
	}
	holds = l.imageFollows(l.clause)
	// Propagation reorders the literals of clauses, so all are collected first.
	var changed []ref
	var units []cnf.Lit
	for _, r := range witness {
		for _, lit := range [2]cnf.Lit{r.From, r.From.Not()} {
			// A fixed literal counts as a clause, even if that is deleted.
			if l.values[lit] == isTrue {
				units = append(units, lit)
			}
			if lit^l.images[lit] == steps.True || l.images[lit] == 0 {
				continue
			}
			l.occurrences[lit] = slices.DeleteFunc(l.occurrences[lit], func(r ref) bool { return !l.isLive(r) })
			for _, clause := range l.occurrences[lit] {
				// A clause is taken once, for the first of its literals that changes.
				if lits := l.lits(clause); lits[slices.IndexFunc(lits, func(k cnf.Lit) bool { return l.images[k] != 0 })] == lit {
					changed = append(changed, clause)
				}
			}
		}
	}
	for i := range units {
		holds = holds && l.imageFollows(units[i:i+1])
	}
	if l.line != nil {
		slices.SortFunc(changed, func(a, b ref) int { return cmp.Compare(l.id(a), l.id(b)) })
	}
	for _, r := range changed {
		if holds = holds && l.imageFollows(l.lits(r)); l.line != nil {
			groups = append(append(groups, lrat.Partner|l.id(r)), l.chain...)
		}
	}
	for _, r := range witness {
		l.images[r.From], l.images[r.From.Not()] = 0, 0
	}
	return groups, holds
}

func (l *Ledger) imageFollows(clause []cnf.Lit) bool {
	image := l.image[:0]
	for _, lit := range clause {
		if lit ^= l.images[lit]; lit == steps.True {
			return true
		} else if lit != steps.False {
			image = append(image, lit)
		}
	}
	// A symmetry maps most clauses to others, which are quicker to look up than to derive.
	if l.line == nil && l.slots[l.find(image, l.hashOf(image))].clause != noClause {
		return true
	}
	l.image = append(image, l.clause...)
	return l.follows(l.image, nil)
}

func (c *checker) listOccurrences() {
	c.occurrences = extend(c.occurrences, len(c.values))
	for c.listed = max(c.listed, firstRef); c.listed < c.end(); c.listed = c.next(c.listed) {
		if c.isLive(c.listed) {
			for _, l := range c.lits(c.listed) {
				c.occurrences[l] = append(c.occurrences[l], c.listed)
			}
		}
	}
}
