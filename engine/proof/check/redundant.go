package check

// A lemma that is not implied may still keep the formula satisfiable. Its witness replaces
// some variables by values or by other literals. If, with the lemma false, the images of the
// lemma and of every clause are RUP, then the witness turns any model into one of the lemma too.
// That is SR (Buss and Thapen, "DRAT and Propagation Redundancy Proofs Without New Variables",
// 2021). RAT is the witness that makes the first literal true.

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

type redundancy struct {
	// occurrences has, by literal, the clauses before listed that a witness must keep true.
	occurrences [][]ref
	listed      ref
	// images has the witness in hand, by literal, as the difference between the literal and its image.
	images, image []cnf.Lit
}

func ratWitness(pivot cnf.Lit) []steps.Replacement {
	return []steps.Replacement{{From: pivot, To: steps.True}}
}

// denseWitness renames a witness in place.
func (c *checker) denseWitness(witness []steps.Replacement) []steps.Replacement {
	for i, r := range witness {
		witness[i].From = c.dense(r.From)
		if r.To.Var() != 0 {
			witness[i].To = c.dense(r.To)
		}
	}
	c.grow()
	return witness
}

// redundant checks a witness for the clause in hand, and leaves its hints in the chain. If it
// fails, it returns the clause whose image does not follow. All clauses must have their watches.
func (c *checker) redundant(witness []steps.Replacement) (failed []cnf.Lit, holds bool) {
	defer c.backtrack()
	if c.conflicts(c.clause, nil, false) {
		return nil, true
	}
	c.images = extend(c.images, len(c.values))
	for _, r := range witness {
		c.images[r.From], c.images[r.From.Not()] = r.From^r.To, r.From^r.To
	}
	defer func() {
		for _, r := range witness {
			c.images[r.From], c.images[r.From.Not()] = 0, 0
		}
	}()
	changed, ids := c.changedBy(witness)
	var groups []steps.Word
	for i, clause := range changed {
		image, isTrue := c.imageOf(clause)
		if isTrue || len(witness) > 1 && c.usesEqual(image) {
			continue
		}
		// A definition has only satisfied images, and propagation could take long to find nothing.
		if !c.isSatisfied(image) && c.conflicts(c.clause, nil, true) {
			return nil, true
		}
		length := c.assigned
		c.image = append(image, c.clause...)
		if !c.conflicts(c.image, nil, true) {
			return clause, false
		}
		c.cutTrail(length)
		if c.line != nil && i < len(ids) {
			groups = append(append(groups, lrat.Partner|ids[i]), c.chain...)
		}
	}
	c.chain = groups
	return nil, true
}

// changedBy lists the clauses whose images must follow. The stored ones come first, in the order of their ids.
func (c *checker) changedBy(witness []steps.Replacement) (changed [][]cnf.Lit, ids []steps.Word) {
	var stored []ref
	others := [][]cnf.Lit{c.clause}
	for _, r := range witness {
		for _, l := range [2]cnf.Lit{r.From, r.From.Not()} {
			if l^c.images[l] == steps.True || c.images[l] == 0 {
				continue
			}
			stored = append(stored, c.occurring(l)...)
			// Going forwards, a fixed literal outlives the clauses that imply it, so it counts as one.
			if c.values[l] == isTrue && c.position(l) < c.fixed && !c.backwards {
				others = append(others, []cnf.Lit{l})
			}
		}
	}
	slices.SortFunc(stored, func(a, b ref) int { return cmp.Or(cmp.Compare(c.at(a).id, c.at(b).id), cmp.Compare(a, b)) })
	for _, r := range slices.Compact(stored) {
		changed, ids = append(changed, c.lits(r)), append(ids, c.at(r).id)
	}
	return append(changed, others...), ids
}

func (c *checker) imageOf(clause []cnf.Lit) (image []cnf.Lit, isTrue bool) {
	c.image = c.image[:0]
	for _, l := range clause {
		if to := l ^ c.images[l]; to == steps.True {
			return nil, true
		} else if to != steps.False {
			c.image = append(c.image, to)
		}
	}
	return c.image, false
}

// usesEqual looks an image up. A symmetry maps most clauses to others, which is quicker than to derive them.
func (c *checker) usesEqual(image []cnf.Lit) bool {
	r, _ := c.find(image, c.hashOf(image))
	if r != noClause {
		c.use(r)
	}
	return r != noClause
}

// occurring returns the live clauses with a literal. Going backwards, it returns only the
// needed ones: no later step uses any other, so those could be deleted before this one.
func (c *checker) occurring(l cnf.Lit) []ref {
	c.occurrences = extend(c.occurrences, len(c.values))
	for c.listed = max(c.listed, firstRef); c.listed < c.end(); c.listed = c.next(c.listed) {
		if c.isLive(c.listed) && (!c.backwards || c.at(c.listed).flags == preferred) {
			c.list(c.listed)
		}
	}
	c.occurrences[l] = slices.DeleteFunc(c.occurrences[l], func(r ref) bool { return !c.isLive(r) })
	return c.occurrences[l]
}

func (c *checker) list(r ref) {
	for _, l := range c.lits(r) {
		c.occurrences[l] = append(c.occurrences[l], r)
	}
}
