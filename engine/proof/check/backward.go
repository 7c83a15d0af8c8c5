package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Counts is what the check of a proof file has seen.
type Counts struct {
	// Lemmas counts the clauses added until unit propagation finds a conflict.
	// Duplicates counts the copies of live clauses, which are left out of Lemmas.
	Lemmas, Duplicates int
	// CoreClauses and CoreLemmas count the input clauses and the lemmas that are needed. Of the
	// latter, RATLemmas counts those that are RAT but not RUP, and SRLemmas those that need their witness.
	CoreClauses, CoreLemmas, RATLemmas, SRLemmas int
	// KeptReasons and UnknownDeletions count ignored deletions: of a clause that
	// implies a unit, and of one that is not there.
	KeptReasons, UnknownDeletions int
}

// Backward checks DRAT and SR in two passes. The first stores the steps and propagates
// units, until they conflict. The second undoes the steps one by one, and checks only the
// lemmas that the refutation has come to need. Propagation prefers those, which keeps them
// few (Heule, Hunt and Wetzler, "Trimming while Checking Clausal Proofs", FMCAD 2013).
type Backward struct {
	checker
	Counts
	// inputs has the clauses of the formula, with noClause for a copy or a tautology.
	inputs []ref
	// history lists each lemma when it is added, and each clause when it is deleted.
	history   []ref
	origins   []origin // of each lemma
	witnesses map[ref][]steps.Replacement
	// lines has, by number, the lemmas and units for LRAT as steps. That of a lemma is empty until it is checked.
	lines [][]steps.Word
	out   *lrat.Trimmer
	// stale counts the steps since the watches were last swept, and watched the clauses that had watches then.
	stale, watched int
}

type origin struct {
	// pivot is the literal that was written first.
	pivot cnf.Lit
	place uint32
}

// Failure says why the lemma at a place does not hold.
type Failure struct {
	Place int
	Cause string
}

func (f *Failure) Error() string { return f.Cause }

// NewBackward returns one for a formula. It writes its lines to out, if that is set.
func NewBackward(f *cnf.Formula, out *lrat.Trimmer) *Backward {
	b := &Backward{checker: newChecker(), inputs: make([]ref, f.Len()), witnesses: map[ref][]steps.Replacement{}, out: out}
	if out != nil {
		b.line = func(lits []cnf.Lit, hints []steps.Word) steps.Word {
			b.lines = append(b.lines, steps.Append(nil, steps.Add, lits, hints))
			return steps.Word(len(b.inputs) + len(b.lines))
		}
	}
	b.expect(f)
	number := steps.Word(0)
	for clause := range f.Clauses() {
		number++
		if end := b.end(); b.read(clause) && b.keep(b.inputID(clause, number), 0) == end {
			b.inputs[number-1] = end
		}
	}
	if !b.refuted() {
		b.watch(true)
	}
	return b
}

// Add stores a lemma, unchecked. Its place in the file names it in a Failure.
func (b *Backward) Add(written []cnf.Lit, witness []steps.Replacement, place int) {
	if !b.read(written) {
		return
	}
	if b.held() != noClause {
		b.keep(0, 0)
		b.Duplicates++
		return
	}
	r, from := b.end(), origin{place: uint32(place)}
	if len(b.clause) > 0 {
		from.pivot = b.clause[0]
	}
	if witness != nil {
		b.witnesses[r] = b.denseWitness(witness)
	}
	b.Lemmas++
	b.history, b.origins = append(raw.Regrow(b.history, 1), r), append(raw.Regrow(b.origins, 1), from)
	b.keep(b.write(nil, nil), 0)
	if !b.refuted() {
		b.watch(true)
	}
}

// Delete keeps the reason of a unit, as solvers expect: they drop such clauses as
// satisfied and go on using the unit. The trail then only grows in the first pass.
func (b *Backward) Delete(written []cnf.Lit) {
	if !b.read(written) {
		return
	}
	switch r, wasLast := b.release(); {
	case r == noClause:
		b.UnknownDeletions++
	case !wasLast:
	case b.impliedBy(r) != 0:
		b.KeptReasons++
	default:
		b.at(r).flags |= deleted
		b.history = append(raw.Regrow(b.history, 1), r)
		b.sweepIfDue()
	}
}

// impliedBy returns the literal whose reason is the clause, or 0.
func (b *Backward) impliedBy(r ref) cnf.Lit {
	for _, l := range b.lits(r)[:min(2, b.at(r).size)] {
		if b.values[l] == isTrue && b.causes[l.Var()].reason == r {
			return l
		}
	}
	return 0
}

// sweepIfDue follows each step that leaves stale watches.
func (b *Backward) sweepIfDue() {
	b.stale++
	if 2*b.stale > b.watched+len(b.causes) {
		b.sweep()
	}
}

func (b *Backward) sweep() {
	b.stale, b.watched = 0, 0
	for flags, t := range b.tiers {
		for l, list := range t.watches {
			t.watches[l] = slices.DeleteFunc(list, func(w watch) bool {
				return w.clause >= b.end() || flags != preferred && b.at(w.clause).flags != 0
			})
			b.watched += len(t.watches[l]) / 2
		}
	}
}

// ErrUnrefuted tells that the steps have led to no conflict.
var ErrUnrefuted = errors.New("the steps do not refute the formula")

// Verify is the second pass. It runs on as many cores as have room for their copies of the clauses
// in half of the memory, if that is positive. It tells progress the share of the steps that it has undone.
func (b *Backward) Verify(ctx context.Context, cores int, memory int64, progress func(float64)) error {
	switch {
	case b.flaw != nil:
		return b.flaw
	case !b.refuted():
		return ErrUnrefuted
	case b.at(b.conflict).size == 0 && b.Lemmas > 0:
		return &Failure{int(b.origins[b.Lemmas-1].place), "it adds the empty clause, but unit propagation finds no conflict"}
	}
	raw.Release(b.slots)
	b.slots, b.backwards = nil, true
	b.sweep() // A deleted clause is about to come back, and must not find its old watches.
	b.explain(b.conflict, nil)
	if err := b.undoTogether(ctx, b.teamSize(cores, memory), progress); err != nil {
		return err
	}
	for number := range b.inputs {
		if b.Needs(number + 1) {
			b.CoreClauses++
		}
	}
	if b.out == nil {
		return nil
	}
	for i, line := range b.lines {
		s, _, _ := steps.Next(line)
		b.out.Add(s.Lits, s.Hints)
		b.lines[i] = nil
	}
	_, _, err := b.out.Trim(ctx, b.emptyID)
	return err
}

// Needs reports, after Verify, whether the input clause with that number is needed.
func (b *Backward) Needs(number int) bool {
	r := b.inputs[number-1]
	return r != noClause && b.at(r).flags == preferred
}

// undo takes back a step of the history, and checks its lemma if that is needed and no other member has taken it.
func (b *Backward) undo(step int, m *member) *Failure {
	r := b.history[step]
	h := b.at(r)
	if h.flags&deleted != 0 {
		h.flags &^= deleted
		if h.size > 1 {
			b.attach(r, 0)
		}
		return nil
	}
	m.hear(step)
	if unit := b.impliedBy(r); unit != 0 {
		for _, l := range b.trail[b.position(unit):b.assigned] {
			b.marks[l.Var()] = 0
		}
		b.fixed = b.position(unit)
		b.backtrack()
	}
	from, isNeeded, id, lits := b.origins[len(b.origins)-1], h.flags == preferred, h.id, b.lits(r)
	b.origins, b.arena = b.origins[:len(b.origins)-1], b.arena[:r]
	b.sweepIfDue()
	if !isNeeded || !m.claim(step) {
		return nil
	}
	b.clause = append(b.clause[:0], lits...)
	b.clause[slices.Index(lits, from.pivot)], b.clause[0] = lits[0], from.pivot
	b.CoreLemmas++
	cause := b.verifyLemma(b.witnesses[r], func() { m.awaitOthers(step) })
	m.tell(step)
	if cause != "" {
		return &Failure{int(from.place), cause}
	}
	if b.line != nil {
		room := make([]steps.Word, 0, 2+len(b.clause)+len(b.chain))
		b.lines[int(id)-len(b.inputs)-1] = steps.Append(room, steps.Add, b.asWritten(b.clause), b.chain)
	}
	return nil
}

// verifyLemma returns why the clause in hand does not hold, or "". RAT and SR must know all needed clauses, so they wait for those.
func (b *Backward) verifyLemma(witness []steps.Replacement, awaitNeeded func()) (cause string) {
	defer b.backtrack()
	if b.conflicts(b.clause, nil, true) {
		return ""
	}
	awaitNeeded()
	const notRAT = doesNotFollow + ", and is not RAT on %v, since its resolvent with %s does not follow either"
	const notSR = doesNotFollow + ", and neither does the image of %[3]s under its witness"
	format := notSR
	switch {
	case witness == nil:
		format, witness = notRAT, ratWitness(b.clause[0])
		b.RATLemmas++
	case b.line != nil:
		return "it is an SR step, which LRAT cannot express; for LRAT, write the proof as DRAT"
	default:
		b.SRLemmas++
		if b.slots == nil {
			b.reserve(len(b.inputs))
			b.index()
		}
	}
	if failed, holds := b.redundant(witness); !holds {
		lemma := b.asWritten(b.clause)
		return fmt.Sprintf(format, steps.Quote(lemma), lemma[0], steps.Quote(b.asWritten(failed)))
	}
	return ""
}
