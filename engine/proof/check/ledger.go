package check

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Ledger holds the clauses that a checker has passed, and that may still be used.
// Of a clause over the protected variables, it can say that the input implies it.
type Ledger struct {
	checker
	protected map[cnf.Var]bool
	// Until the Ledger is sealed, it takes RAT and SR steps, and no summary.
	sealed bool
	digest []steps.Word
	// baseIDs has the numbers of the base's clauses, if LRAT is written.
	baseIDs []steps.Word
	// A new variable lies above floor, and then gets a bit in defined.
	floor   cnf.Var
	defined map[cnf.Var]uint64

	// The dense variables below inputVars are the input's.
	inputVars     int
	images, image []cnf.Lit
}

// NewLedger returns one for a formula that is to be simplified. It writes its lines to out, if that is set.
func NewLedger(input *cnf.Formula, protected []cnf.Var, out *lrat.Trimmer) *Ledger {
	l := &Ledger{checker: newChecker(), protected: map[cnf.Var]bool{}, defined: map[cnf.Var]uint64{}}
	for _, v := range protected {
		l.protected[v], l.floor = true, max(l.floor, v)
	}
	if out != nil {
		l.line = out.Add
	}
	l.expect(input.Len(), len(input.Lits))
	number := steps.Word(0)
	for clause := range input.Clauses() {
		if number++; !l.read(clause) {
			continue
		}
		if len(l.clause) < len(clause) {
			// Checkers of LRAT would not take "1 1" for a unit.
			l.keep(l.write(l.clause, []steps.Word{number}))
		} else {
			l.keep(number)
		}
	}
	l.inputVars = len(l.written)
	return l
}

// NewGrowingLedger returns one for an input that comes through Give. All its variables are protected.
func NewGrowingLedger() *Ledger {
	return &Ledger{checker: newChecker(), sealed: true, floor: cnf.MaxVars, defined: map[cnf.Var]uint64{}}
}

// Give takes more clauses of a growing input.
func (l *Ledger) Give(clauses []cnf.Lit) {
	for clause := range (&cnf.Formula{Lits: clauses}).Clauses() {
		if l.read(clause) {
			l.keep(0)
		}
	}
	l.tidy()
}

// Err returns the first step that has failed, or nil.
func (l *Ledger) Err() error { return l.flaw }

// Lemmas counts those that all checkers have passed.
func (l *Ledger) Lemmas() int64 { return l.lemmas }

// Take implements steps.Sink, for the steps of the master.
func (l *Ledger) Take(words []steps.Word) {
	for len(words) > 0 && l.flaw == nil {
		step, rest, whole := steps.Next(words)
		switch words = rest; {
		case !whole:
			l.flaw = errMalformed
		case (step.Kind == steps.Add || step.Kind == steps.Learn) && !l.sealed:
			l.addRedundant(step)
		case step.Kind == steps.Add, step.Kind == steps.Learn, step.Kind == steps.Export:
			l.add(step)
		case step.Kind == steps.Delete:
			l.delete(step.Lits)
		case step.Kind == steps.Define && l.admit(step.Lits):
			l.define(step.Lits[0], step.Lits[1:])
		}
	}
}

// Seal checks that the base follows from the simplification, and from then on knows it by its digest.
func (l *Ledger) Seal(base Base) {
	l.digest = base.visit(func(written []cnf.Lit) {
		id, follows := steps.Word(0), true
		if l.read(written) {
			id, follows = l.derive(steps.Step{})
		}
		if !follows {
			l.fail("the base has the clause %s, which no step has derived", written)
		} else if l.line != nil {
			l.baseIDs = append(l.baseIDs, id)
		}
	})
	l.sealed, l.floor = true, max(l.floor, slices.Max(l.written))
	l.retain(func([]cnf.Lit) bool { return false })
	l.watches, l.images = nil, nil
}

// admit reports whether a definition is that of a new variable, in terms of smaller ones. Such definitions exclude no model.
func (l *Ledger) admit(definition []cnf.Lit) bool {
	if len(definition) == 0 || !l.sealed {
		l.flaw = cmp.Or(l.flaw, errMalformed)
		return false
	}
	gate := definition[0].Var()
	word, bit := gate/64, uint64(1)<<(gate%64)
	if gate <= l.floor || l.defined[word]&bit != 0 || slices.ContainsFunc(definition[1:], func(k cnf.Lit) bool { return k.Var() >= gate }) {
		l.fail("the definition %s is not that of a new variable", definition)
	}
	l.defined[word] |= bit
	return l.flaw == nil
}

// Vouch returns the number of a clause that a checker has passed, and fails on any other.
func (l *Ledger) Vouch(written []cnf.Lit) (id steps.Word) {
	if !l.read(written) {
		return 0
	}
	if r := l.held(); r != noClause {
		return l.id(r)
	}
	if l.line != nil || !l.isSatisfied(l.clause) {
		l.fail("the clause %s is used, and no checker has passed it", written)
	}
	return 0
}

// Confirm returns nil if the input has no model in which all of cube is true.
func (l *Ledger) Confirm(cube []cnf.Lit) error {
	clause := make([]cnf.Lit, len(cube))
	for i, lit := range cube {
		if clause[i] = lit.Not(); l.protected != nil && !l.protected[lit.Var()] {
			l.fail("the refuted cube %s is no part of the question", cube)
		}
	}
	if l.read(clause) {
		if _, follows := l.derive(steps.Step{}); !follows {
			l.fail("nothing refutes the cube %s", cube)
		}
	}
	return l.flaw
}

// Conclude takes units that have the numbers from first on, and returns the number of the empty clause.
func (l *Ledger) Conclude(units []cnf.Lit, first steps.Word) (steps.Word, error) {
	for i := range units {
		if l.read(units[i : i+1]) {
			l.keep(first + steps.Word(i))
		}
	}
	l.add(steps.Step{})
	return l.emptyID, l.flaw
}

// Account is what a Ledger knows of one Search.
type Account struct {
	heard steps.Word
	// ledger has heard the Begin of the job in hand, and ids has its numbers for the job's.
	ledger *Ledger
	ids    []steps.Word
}

var errDamaged = errors.New("a checker's summary is lost or damaged")

// Accept reads the next summary of a Search. With a nil Ledger, the rest of that job counts for nothing.
func (a *Account) Accept(l *Ledger, summary []steps.Word) error {
	end := len(summary) - 3
	if a.heard++; end < 0 || summary[end+1] != a.heard || summary[end+2] != checksum(summary[:end+2]) {
		return errDamaged
	}
	if a.ledger != l {
		a.ledger, a.ids = nil, nil
	}
	if l == nil {
		return nil
	}
	l.lemmas += int64(summary[end])
	for words := summary[:end]; len(words) > 0 && l.flaw == nil && !l.refuted; {
		step, rest, whole := steps.Next(words)
		if words = rest; !whole || !l.sealed {
			return errDamaged
		} else if a.ledger != nil || step.Kind == steps.Begin {
			a.accept(l, step)
		}
	}
	return l.flaw
}

func (a *Account) accept(l *Ledger, step steps.Step) {
	switch step.Kind {
	case steps.Begin:
		if a.ledger, a.ids = l, nil; len(step.Lits) > 0 && !slices.Equal(step.Lits, l.digest) {
			l.flaw = errors.New("a search has begun with other clauses than those of the base")
		} else if len(step.Lits) > 0 {
			a.ids = slices.Clip(l.baseIDs)
		}
	case steps.End:
		a.ledger, a.ids = nil, nil
	case steps.Import:
		if id := l.Vouch(step.Lits); l.line != nil {
			a.ids = append(a.ids, id)
		}
	case steps.Define:
		l.admit(step.Lits)
	case steps.Add:
		if a.translate(l, step.Hints) {
			a.ids = append(a.ids, l.line(step.Lits, l.chain))
		}
	case steps.Export:
		id := steps.Word(0)
		if a.translate(l, step.Hints) && len(l.chain) == 1 {
			id = l.chain[0]
		}
		if l.read(step.Lits) {
			l.keep(id)
		}
	}
}

// translate sets the Ledger's chain to its own numbers for a job's, and reports whether LRAT is written.
func (a *Account) translate(l *Ledger, numbers []steps.Word) bool {
	if l.line == nil {
		return false
	}
	l.chain = l.chain[:0]
	for _, number := range numbers {
		at := int(number&^lrat.Partner) - 1
		if at < 0 || at >= len(a.ids) {
			l.flaw = errDamaged
			return false
		}
		l.chain = append(l.chain, number&lrat.Partner|a.ids[at])
	}
	return true
}
