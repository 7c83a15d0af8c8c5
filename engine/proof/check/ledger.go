package check

import (
	"cmp"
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
	inputVars int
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
	l.expect(input)
	number := steps.Word(0)
	for clause := range input.Clauses() {
		number++
		if l.read(clause) {
			l.keep(l.inputID(clause, number), preferred)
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
			l.keep(0, preferred)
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
		words = rest
		switch {
		case !whole:
			l.flaw = errMalformed
		case (step.Kind == steps.Add || step.Kind == steps.Learn) && !l.sealed:
			// A step that is only redundant keeps the clauses satisfiable, but not the constraints.
			l.constraints = constraints{}
			l.addRedundant(step)
		case step.Kind >= steps.Subsets && !l.sealed:
			l.argue(step)
		case step.Kind == steps.Add, step.Kind == steps.Learn, step.Kind == steps.Export:
			l.add(step)
		case step.Kind == steps.Delete:
			l.delete(step.Lits)
		case step.Kind == steps.Define && l.admit(step.Lits):
			l.define(step.Lits[0], step.Lits[1:])
		}
	}
}

// addRedundant takes a lemma that is RUP, RAT or SR.
func (l *Ledger) addRedundant(s steps.Step) {
	written, witness := steps.SplitWitness(s.Lits)
	known := len(l.written)
	switch {
	case len(written) == 0:
		l.add(s)
		return
	case !l.read(written):
		return
	case witness != nil && l.line != nil:
		l.fail("the lemma %s is an SR step, which LRAT cannot express", written)
		return
	case witness != nil:
		l.lemmas++
	case int(l.clause[0].Var()) >= known && !l.protected[written[0].Var()]:
		// No clause has the first variable, so this is RAT.
		l.keep(l.write(l.clause, nil), preferred)
		return
	default:
		// Propagation can take long to find nothing, so what looks like a definition is taken for RAT at once.
		if !l.defines(s) {
			if id, follows := l.derive(s); follows {
				l.keep(id, preferred)
				return
			}
		}
		witness = ratWitness(written[0])
	}
	if slices.ContainsFunc(witness, func(r steps.Replacement) bool { return l.protected[r.From.Var()] || r.From.Var() == 0 }) {
		l.fail(doesNotFollow+", and its witness changes a variable of the question", written)
		return
	}
	witness = l.denseWitness(witness)
	l.watch(true)
	if l.refuted() {
		return
	}
	if _, holds := l.redundant(witness); holds {
		l.keep(l.write(l.clause, l.chain), preferred)
	} else {
		l.fail(doesNotFollow+", and is neither RAT nor SR", written)
	}
}

// defines reports whether the clause in hand begins with the latest new variable, which is still unassigned.
func (l *Ledger) defines(s steps.Step) bool {
	pivot := l.clause[0]
	if len(s.Hints) > 0 || int(pivot.Var()) < max(l.inputVars, len(l.written)-1) || l.protected[s.Lits[0].Var()] || l.held() != noClause {
		return false
	}
	l.watch(true)
	return l.values[pivot] == 0 && !l.refuted()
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
	l.tiers = [2]tier{}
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
		return l.at(r).id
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
		clause[i] = lit.Not()
		if l.protected != nil && !l.protected[lit.Var()] {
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
			l.keep(first+steps.Word(i), preferred)
		}
	}
	l.add(steps.Step{})
	return l.emptyID, l.flaw
}
