package check

import (
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// checker holds clauses, and takes a lemma only if it follows from them. After a flaw it takes nothing more.
type checker struct {
	clauses
	propagation
	flaw error
	// lemmas counts those that were checked.
	lemmas int64
	// refuted says that the empty clause follows. emptyID is its number.
	refuted bool
	emptyID steps.Word

	// line, if set, writes a line of LRAT and returns its number. chain has the hints for the next.
	line  func(lits []cnf.Lit, hints []steps.Word) steps.Word
	chain []steps.Word

	// clause is the one in hand, in dense literals and without repeats.
	clause []cnf.Lit
	hash   steps.Word
	// compacted is the size of the arena after it last lost its garbage.
	compacted int
}

func newChecker() checker { return checker{clauses: newClauses()} }

// expect makes room for a formula with so many clauses, and literals and closing zeros.
func (c *checker) expect(count, lits int) {
	c.compacted = lits + int(headerWords-1)*count
	c.arena = raw.Reserve(c.arena, c.compacted+c.compacted/2+2*leastGarbage)
	c.reserve(count)
}

func (c *checker) fail(format string, clause []cnf.Lit) {
	if c.flaw == nil {
		c.flaw = fmt.Errorf(format, steps.Quote(clause))
	}
}

// read takes a clause in hand. It reports false if there is nothing to do, as for a tautology.
func (c *checker) read(written []cnf.Lit) bool {
	lits, hash, tautology := c.clause[:0], steps.Word(0), false
	for _, w := range written {
		if w.Var() == 0 {
			c.fail("the clause %s has the variable 0", written)
		} else if l := c.dense(w); !c.marked[l] {
			c.marked[l], tautology = true, tautology || c.marked[l.Not()]
			lits, hash = append(lits, l), hash+steps.Key(w)
		}
	}
	for _, l := range lits {
		c.marked[l] = false
	}
	c.clause, c.hash = lits, hash
	c.growTo(len(c.written))
	return !tautology && !c.refuted && c.flaw == nil
}

// held returns the live clause that equals the one in hand, or noClause.
func (c *checker) held() ref { return c.slots[c.find(c.clause, c.hash)].clause }

// keep adds the clause in hand without a check.
func (c *checker) keep(id steps.Word) ref {
	r := c.held()
	if r != noClause {
		c.arena[r+copiesAt] += oneCopy
		return r
	}
	if len(c.clause) < 2 {
		c.backtrack()
	}
	switch r = c.insert(c.clause, c.hash, id); {
	case len(c.clause) == 0:
		c.refuted, c.emptyID = true, id
	case len(c.clause) > 1:
	case c.values[c.clause[0]] == isFalse:
		c.refute(r)
	case c.values[c.clause[0]] == 0:
		c.assign(c.clause[0], r)
		c.fix(c.clause[0], id)
	}
	return r
}

// derive reports whether the clause in hand follows, and returns its number.
func (c *checker) derive(s steps.Step) (id steps.Word, follows bool) {
	if r := c.held(); r != noClause {
		return c.id(r), true
	}
	if c.lemmas++; len(s.Hints) == 0 {
		c.unwatchLearned()
	}
	if (s.Kind != steps.Descend || len(s.Hints) > 0 || !c.followsOnPath(c.clause)) && !c.follows(c.clause, s.Hints) {
		return 0, false
	}
	return c.write(c.clause, c.chain), true
}

const doesNotFollow = "the lemma %s does not follow by unit propagation"

func (c *checker) add(s steps.Step) {
	if !c.read(s.Lits) {
		return
	}
	if id, follows := c.derive(s); !follows {
		c.fail(doesNotFollow, s.Lits)
	} else if r := c.keep(id); s.Kind == steps.Learn {
		c.arena[r+copiesAt] |= learned
	}
}

// delete passes over a clause that is not there. A fixed literal stays fixed.
func (c *checker) delete(written []cnf.Lit) {
	if !c.read(written) {
		return
	}
	at := c.find(c.clause, c.hash)
	if r := c.slots[at].clause; r != noClause {
		if c.arena[r+copiesAt] -= oneCopy; !c.isLive(r) {
			c.vacate(at)
		}
	}
	c.tidy()
}

// tidy drops the deleted clauses now and then. Those that are satisfied go too, unless LRAT may need their numbers.
func (c *checker) tidy() {
	if len(c.arena) > c.compacted+c.compacted/2+leastGarbage {
		c.retain(func(lits []cnf.Lit) bool { return c.line != nil || !c.isSatisfied(lits) })
	}
}

// leastGarbage is a variable so that tests can shrink it.
var leastGarbage = 1 << 17

func (c *checker) retain(wanted func([]cnf.Lit) bool) {
	c.backtrack()
	c.compact(wanted)
	c.unwatchAll()
	c.occurrences, c.listed = nil, firstRef
	c.compacted = len(c.arena)
}

func (c *checker) isSatisfied(lits []cnf.Lit) bool {
	return slices.ContainsFunc(lits, func(l cnf.Lit) bool { return c.values[l] == isTrue })
}

// define adds the clauses that make gate the AND of conjuncts. Only the Ledger can tell whether that is allowed.
func (c *checker) define(gate cnf.Lit, conjuncts []cnf.Lit) {
	var definition [][]cnf.Lit
	long := []cnf.Lit{gate}
	for _, l := range slices.Compact(slices.Sorted(slices.Values(conjuncts))) {
		definition, long = append(definition, []cnf.Lit{gate.Not(), l}), append(long, l.Not())
	}
	// In LRAT the short clauses are RAT without partners, and are the partners of the long one. No unit may come between them.
	var ids, partners []steps.Word
	for range len(definition) {
		ids = append(ids, c.writeAsIs(definition[len(ids)], nil))
		partners = append(partners, lrat.Partner|ids[len(ids)-1])
	}
	ids = append(ids, c.writeAsIs(long, partners))
	for i, clause := range append(definition, long) {
		if c.read(clause) {
			c.keep(ids[i])
		}
	}
}

func (c *checker) write(lits []cnf.Lit, hints []steps.Word) steps.Word {
	if c.line == nil {
		return 0
	}
	return c.line(c.asWritten(lits), hints)
}

func (c *checker) writeAsIs(written []cnf.Lit, hints []steps.Word) steps.Word {
	if c.line == nil {
		return 0
	}
	return c.line(written, hints)
}
