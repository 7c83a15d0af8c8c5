package proof

import (
	"context"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// mark is what conflict analysis knows of a variable.
type mark uint8

const (
	// seen is set for one analysis: the variable is assumed, or is being explained.
	seen mark = 1 << iota
	// justified is set for a unit once all the clauses that imply it are in the core.
	justified
)

// backward undoes the steps from the conflict on, and checks each core lemma
// against the clauses that stood before it.
func (c *checker) backward(ctx context.Context, conflict ref, o CheckOptions) error {
	if c.at(conflict).size == 0 && conflict >= c.firstLemma {
		return &lemmaError{conflict, "it adds the empty clause, but unit propagation finds no conflict"}
	}
	vars := len(c.causes)
	c.marks, c.visited, c.newCore = make([]mark, vars), make([]cnf.Var, vars), make([]ref, 0, vars)
	c.sweep() // A deleted clause is about to come back, and must not find its old watches.
	c.hints.begin(emptyClause, 0)
	c.explain(conflict, c.assigned)
	if err := c.hints.end(c.newCore); err != nil {
		return err
	}
	if err := c.undoAll(ctx, o); err != nil {
		return err
	}
	return c.dropUnits(0)
}

func (c *checker) undo(r ref, step int) error {
	if header := c.at(r); header.flags&deleted != 0 {
		header.flags &^= deleted
		c.attach(r)
		return nil
	}
	c.own.at.Store(int64(step))
	c.hear(step)
	c.limit = r
	if top := len(c.levels) - 1; top >= 0 && c.levels[top].lemma == r {
		if err := c.dropUnits(c.levels[top].start); err != nil {
			return err
		}
		c.levels = c.levels[:top]
	}
	c.attachNewCore()
	c.newCore, c.newAttached = c.newCore[:0], 0
	if c.retire() {
		c.sweep()
		c.sweepOccurrences()
	}
	if c.at(r).flags&inCore == 0 || !c.claim(step) {
		return nil
	}
	err := c.verify(r)
	c.tell(step, c.newCore)
	return err
}

// dropUnits cuts the trail, and gives each needed unit an LRAT line of its own
// so that lemmas can cite the unit in place of the chain that implies it.
func (c *checker) dropUnits(length int) error {
	for _, l := range slices.Backward(c.trail[length:c.assigned]) {
		v := l.Var()
		if c.hints != nil && c.marks[v] == justified {
			reason := c.causes[v].reason
			c.hints.begin(unitLine, uint32(l))
			for _, other := range c.lits(reason) {
				if other != l {
					c.hints.unit(other.Var())
				}
			}
			c.hints.clause(reason)
			if err := c.hints.end(nil); err != nil {
				return err
			}
		}
		c.marks[v] = 0
	}
	c.backtrack(length)
	return nil
}

// attachNewCore must run between a backtrack and the next propagation, which
// ignores the watches that these clauses had outside the core.
func (c *checker) attachNewCore() {
	for _, r := range c.newCore[c.newAttached:] {
		if r < c.limit {
			c.attach(r)
			c.retire()
		}
	}
	c.newAttached = len(c.newCore)
}

// verify checks that the lemma is RUP: with its literals false, unit propagation
// finds a conflict. Failing that, it must be RAT, or SR if it has a witness.
func (c *checker) verify(lemma ref) error {
	units, lits := c.assigned, c.lits(lemma)
	c.hints.begin(lemmaLine, uint32(lemma))
	for _, l := range lits {
		raw.Assert(c.values[l] != isTrue, "a lemma that a unit satisfies from the start is never needed")
		if c.values[l] == 0 {
			c.assign(l.Not(), noClause)
		}
	}
	c.setSeen(lits)
	if conflict := c.propagate(); conflict != noClause {
		c.explain(conflict, units)
	} else if err := c.verifyRedundant(lemma, units); err != nil {
		return err
	}
	c.clearSeen(lits)
	c.backtrack(units)
	return c.hints.end(c.newCore)
}

func (c *checker) verifyRedundant(lemma ref, units int) error {
	c.awaitOthers()
	if witness := c.witnesses[lemma]; witness != nil {
		return c.verifySR(lemma, witness, units)
	}
	return c.verifyRAT(lemma, units)
}

func (c *checker) setSeen(lits []cnf.Lit) {
	for _, l := range lits {
		c.marks[l.Var()] |= seen
	}
}

func (c *checker) clearSeen(lits []cnf.Lit) {
	for _, l := range lits {
		c.marks[l.Var()] &^= seen
	}
}

// explain puts the clauses that lead to a conflict into the core. It stops at the
// variables that are already seen, and the first units literals of the trail are units.
func (c *checker) explain(conflict ref, units int) {
	skip := seen | justified
	if c.hints != nil {
		skip = seen // LRAT cites a unit each time that it is used.
	}
	marks, visited, count := c.marks, c.visited, 0
	for r, next := conflict, 0; r != noClause; {
		header := c.at(r)
		if header.flags&inCore == 0 {
			c.enterCore(r)
		}
		// Whether a variable is new is too hard to predict to branch on it.
		for k := range header.size {
			v := header.lit(k).Var()
			m, isNew := raw.At(marks, v), mark(0)
			if *m&skip == 0 {
				isNew = seen
			}
			*m |= isNew
			*raw.At(visited, count) = v
			count += int(isNew)
		}
		for r = noClause; r == noClause && next < count; next++ {
			v := *raw.At(visited, next)
			if cause := raw.At(c.causes, v); int(cause.position) >= units {
				r = cause.reason
				raw.Assert(r != noClause, "an assumption is seen from the start")
			} else if marks[v]&justified == 0 {
				c.justify(v)
			}
		}
	}
	visited = visited[:count]
	for _, v := range visited {
		marks[v] &^= seen
	}
	if c.hints != nil {
		c.hints.chain(visited, c.causes, units, conflict)
	}
}

// justify puts the clauses that imply a unit into the core.
func (c *checker) justify(unit cnf.Var) {
	c.marks[unit] |= justified
	for stack := []cnf.Var{unit}; len(stack) > 0; {
		reason := c.causes[stack[len(stack)-1]].reason
		stack = stack[:len(stack)-1]
		if c.at(reason).flags&inCore == 0 {
			c.enterCore(reason)
		}
		for _, l := range c.lits(reason) {
			if v := l.Var(); c.marks[v]&justified == 0 {
				c.marks[v] |= justified
				stack = append(stack, v)
			}
		}
	}
}

func (c *checker) enterCore(r ref) {
	raw.Assert(r >= firstRef && r < c.limit && c.at(r).flags == 0, "a needed clause is live")
	c.countCore(r)
	c.newCore = append(c.newCore, r)
	if c.occurrences != nil {
		c.noteOccurrences(r)
	}
}

func (c *checker) countCore(r ref) {
	if c.at(r).flags&inCore != 0 {
		return
	}
	if c.at(r).flags |= inCore; r < c.firstLemma {
		c.stats.CoreClauses++
	} else {
		c.stats.CoreLemmas++
	}
}
