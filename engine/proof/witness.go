package proof

// An SR lemma (Buss and Thapen, "DRAT and Propagation Redundancy Proofs Without
// New Variables", 2021) comes with a witness, which replaces some variables by
// values or by other literals. With the lemma false, the image of the lemma and
// of every clause must follow by unit propagation. The witness then turns a model
// of the clauses into one of the lemma too. As with RAT, only core clauses count.

import (
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// substitution is the state of checking SR lemmas.
type substitution struct {
	witnesses map[ref][]steps.Replacement
	// images has the witness at hand, by literal, as the difference between the literal and its image.
	images []cnf.Lit
	image  []cnf.Lit
	// byHash finds the clauses before the last SR lemma. A symmetry maps most
	// clauses to others, which are quicker to look up than to derive.
	byHash map[uint64]ref
	// sameHash leads from a clause to the one before it in byHash.
	sameHash map[ref]ref
}

func hashOf(lits []cnf.Lit) (hash uint64) {
	for _, l := range lits {
		hash += scramble(l)
	}
	return hash
}

func (c *checker) indexClauses() {
	c.images, c.byHash, c.sameHash = make([]cnf.Lit, len(c.values)), map[uint64]ref{}, map[ref]ref{}
	for r := firstRef; r < c.limit; r = c.next(r) {
		hash := hashOf(c.lits(r))
		if earlier, taken := c.byHash[hash]; taken {
			c.sameHash[r] = earlier
		}
		c.byHash[hash] = r
	}
}

// verifySR starts with the lemma's literals false, seen and propagated.
func (c *checker) verifySR(lemma ref, witness []steps.Replacement, units int) error {
	if c.hints != nil {
		return &lemmaError{lemma, "it is an SR step, which LRAT cannot express; for LRAT, write the proof as DRAT"}
	}
	c.stats.SRLemmas++
	if c.images == nil {
		c.indexClauses()
	}
	c.listOccurrences()
	for _, r := range witness {
		c.images[r.From], c.images[r.From.Not()] = r.From^r.To, r.From^r.To
	}
	// Clauses that join the core from here on are needed before the lemma only, so they have no image to check.
	needed := append(c.coreChangedBy(witness), lemma)
	for _, r := range needed {
		if !c.verifyImage(r, units) {
			return &lemmaError{lemma, fmt.Sprintf("the lemma %s does not follow by unit propagation, and neither does the image of %s under its witness",
				steps.Quote(c.written(lemma, nil)), steps.Quote(c.written(r, nil)))}
		}
	}
	for _, r := range witness {
		c.images[r.From], c.images[r.From.Not()] = 0, 0
	}
	return nil
}

// coreChangedBy lists each core clause with a variable of the witness once.
func (c *checker) coreChangedBy(witness []steps.Replacement) (changed []ref) {
	for _, r := range witness {
		for _, l := range [2]cnf.Lit{r.From, r.From.Not()} {
			c.occurrences[l] = slices.DeleteFunc(c.occurrences[l], c.isUndone)
			if c.images[l] == 0 {
				continue
			}
			for _, clause := range c.occurrences[l] {
				lits := c.lits(clause)
				if lits[slices.IndexFunc(lits, func(k cnf.Lit) bool { return c.images[k] != 0 })] == l {
					changed = append(changed, clause)
				}
			}
		}
	}
	return changed
}

func (c *checker) verifyImage(r ref, units int) bool {
	image := c.image[:0]
	for _, l := range c.lits(r) {
		if l ^= c.images[l]; l == steps.True {
			return true
		} else if l != steps.False {
			image = append(image, l)
		}
	}
	c.image = image
	for twin := c.byHash[hashOf(image)]; twin != noClause; twin = c.sameHash[twin] {
		lits, flags := c.lits(twin), c.at(twin).flags
		if c.isUndone(twin) || flags&deleted != 0 || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !slices.Contains(image, l) }) {
			continue
		}
		if flags&inCore == 0 {
			c.enterCore(twin)
		}
		return true
	}
	return c.follows(image, units)
}
