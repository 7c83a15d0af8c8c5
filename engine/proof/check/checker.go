package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// checker is the core under all front ends. After a flaw or a refutation it takes no more clauses.
type checker struct {
	propagator
	explanation
	redundancy
	constraints
	flaw error
	// lemmas counts those that were checked.
	lemmas int64
	// conflict is a clause that the fixed literals make false, or noClause. emptyID is then the number of the empty clause.
	conflict ref
	emptyID  steps.Word

	// clause is the one in hand, in dense literals and without repeats.
	clause []cnf.Lit
	hash   steps.Word
	hinted []ref
	path   []assumption
	// compacted is the size of the arena after it last lost its garbage.
	compacted int
}

func newChecker() checker { return checker{propagator: propagator{clauses: newClauses()}} }

func (c *checker) refuted() bool { return c.conflict != noClause }

// expect makes room for a formula.
func (c *checker) expect(f *cnf.Formula) {
	count := f.Len()
	c.compacted = len(f.Lits) + int(headerWords)*count
	c.arena = raw.Reserve(c.arena, c.compacted+c.compacted/2+min(2*leastGarbage, 64*count))
	c.reserve(count)
}

func (c *checker) fail(format string, clause []cnf.Lit) {
	if c.flaw == nil {
		c.flaw = fmt.Errorf(format, steps.Quote(clause))
	}
}

var errTooLarge = errors.New("the clauses take more than the checker's limit of 16 GiB")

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
	c.mark(lits, false)
	c.clause, c.hash = lits, hash
	c.grow()
	if uint64(c.end())+uint64(headerWords)+uint64(len(lits)) >= math.MaxUint32 {
		c.flaw = cmp.Or(c.flaw, errTooLarge)
	}
	return !tautology && !c.refuted() && c.flaw == nil
}

// grow makes room for the variables that have become dense.
func (c *checker) grow() {
	if vars := len(c.written); len(c.causes) < vars {
		c.values, c.causes, c.trail = extend(c.values, 2*vars), extend(c.causes, vars), extend(c.trail, vars)
		c.marks, c.unitIDs = extend(c.marks, vars), extend(c.unitIDs, vars)
	}
}

// held returns the live clause that equals the one in hand, or noClause.
func (c *checker) held() ref {
	r, _ := c.find(c.clause, c.hash)
	return r
}

// keep adds a copy of the clause in hand without a check.
func (c *checker) keep(id steps.Word, flags uint8) ref {
	if r := c.held(); r != noClause {
		c.at(r).copies = min(c.at(r).copies, math.MaxUint16-1) + 1
		return r
	}
	if len(c.clause) < 2 {
		c.backtrack()
	}
	r := c.store(c.clause, id, flags)
	c.place(slot{c.hash, r})
	switch {
	case len(c.clause) == 0:
		c.conflict, c.emptyID = r, id
	case len(c.clause) > 1:
	case c.values[c.clause[0]] == isFalse:
		c.refute(r)
	case c.values[c.clause[0]] == 0:
		c.assign(c.clause[0], r)
		c.fix(id)
	}
	return r
}

// inputID returns the number in LRAT of the clause in hand, which was read from the input's clause with that number.
// One that repeats a literal gets a clean copy, because a checker such as cake_lpr would not take "1 1" for a unit.
func (c *checker) inputID(written []cnf.Lit, number steps.Word) steps.Word {
	if len(c.clause) == len(written) {
		return number
	}
	return c.write(c.clause, []steps.Word{number})
}

const doesNotFollow = "the lemma %s does not follow by unit propagation"

// add keeps a lemma if it is RUP.
func (c *checker) add(s steps.Step) {
	if !c.read(s.Lits) {
		return
	}
	if id, follows := c.derive(s); !follows {
		c.fail(doesNotFollow, s.Lits)
	} else if s.Kind == steps.Learn {
		c.keep(id, 0)
	} else {
		c.keep(id, preferred)
	}
}

// release withdraws a copy of the clause in hand. It returns the clause, or noClause, and whether no copy is left.
func (c *checker) release() (r ref, wasLast bool) {
	r, at := c.find(c.clause, c.hash)
	if r == noClause || c.at(r).copies == math.MaxUint16 {
		return r, false
	}
	c.at(r).copies--
	if c.at(r).copies == 0 {
		c.vacate(at)
	}
	return r, c.at(r).copies == 0
}

// delete passes over a clause that is not there. A fixed literal stays fixed.
func (c *checker) delete(written []cnf.Lit) {
	if !c.read(written) {
		return
	}
	if r, wasLast := c.release(); wasLast {
		c.at(r).flags |= deleted
	}
	c.tidy()
}

// tidy drops the deleted clauses now and then. Those that are satisfied go too, unless LRAT may need their numbers.
func (c *checker) tidy() {
	if c.hasGarbage() {
		c.retain(func(lits []cnf.Lit) bool { return c.line != nil || !c.isSatisfied(lits) })
	}
}

func (c *checker) hasGarbage() bool { return len(c.arena) > c.compacted+c.compacted/2+leastGarbage }

// leastGarbage is a variable so that tests can shrink it.
var leastGarbage = 1 << 17

func (c *checker) retain(wanted func([]cnf.Lit) bool) {
	c.backtrack()
	c.compact(wanted)
	for i := range c.tiers {
		t := &c.tiers[i]
		for l := range t.watches {
			t.watches[l] = t.watches[l][:0]
		}
		t.attached = noClause
	}
	c.redundancy, c.compacted = redundancy{}, len(c.arena)
}

// define adds the clauses that make gate the AND of conjuncts. Only the Ledger can tell whether that is allowed.
func (c *checker) define(gate cnf.Lit, conjuncts []cnf.Lit) {
	var definition [][]cnf.Lit
	long := []cnf.Lit{gate}
	for _, l := range slices.Compact(slices.Sorted(slices.Values(conjuncts))) {
		definition, long = append(definition, []cnf.Lit{gate.Not(), l}), append(long, l.Not())
	}
	// In LRAT the short clauses are RAT without partners, and are the partners of the long one. No unit may come between them.
	ids := make([]steps.Word, len(definition)+1)
	if c.line != nil {
		var partners []steps.Word
		for i, short := range definition {
			ids[i] = c.line(short, nil)
			partners = append(partners, lrat.Partner|ids[i])
		}
		ids[len(definition)] = c.line(long, partners)
	}
	for i, clause := range append(definition, long) {
		if c.read(clause) {
			c.keep(ids[i], preferred)
		}
	}
}
