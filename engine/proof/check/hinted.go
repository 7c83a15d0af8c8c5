package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Hinted checks LRAT, where each lemma lists the clauses that become unit, in order, and then the
// one that becomes false. In a RAT step, a negative hint opens the same for the resolvent with that
// clause. The format makes a wrong hint an error, so nothing is propagated beyond the hints.
type Hinted struct {
	checker
	Counts
	numbered map[int64]ref
	out      *lrat.Trimmer
}

// NewHinted returns one for a formula. It writes its lines to out, if that is set.
func NewHinted(f *cnf.Formula, out *lrat.Trimmer) *Hinted {
	h := &Hinted{checker: newChecker(), numbered: make(map[int64]ref, f.Len()), out: out}
	if out != nil {
		h.line = out.Add
	}
	number := steps.Word(0)
	for clause := range f.Clauses() {
		number++
		// Even a tautology is stored, since a hint may name it.
		if h.read(clause) {
			h.put(int64(number), h.inputID(clause, number))
		} else if h.flaw == nil {
			h.put(int64(number), number)
		}
	}
	return h
}

// put stores the clause in hand, in place of a live one with the same number.
func (h *Hinted) put(number int64, id steps.Word) {
	if r := h.numbered[number]; r != noClause {
		h.at(r).flags = deleted
	}
	h.numbered[number] = h.store(h.clause, id, 0)
}

// Delete withdraws the clauses with these numbers.
func (h *Hinted) Delete(numbers []int64) {
	for _, number := range numbers {
		if r := h.numbered[number]; r == noClause {
			h.UnknownDeletions++
		} else {
			h.at(r).flags = deleted
			delete(h.numbered, number)
		}
	}
	if h.hasGarbage() {
		old := clauses{arena: h.arena}
		h.arena = make([]cnf.Lit, firstRef, len(old.arena))
		for number, r := range h.numbered {
			h.numbered[number] = h.store(old.lits(r), old.at(r).id, 0)
		}
		h.redundancy, h.compacted = redundancy{}, len(h.arena)
	}
}

// Add keeps a lemma if it holds, and else says why not.
func (h *Hinted) Add(number int64, written []cnf.Lit, hints []int64) error {
	h.read(written)
	if h.flaw != nil {
		return h.flaw
	}
	if err := h.verify(hints); err != nil {
		return fmt.Errorf("the lemma %s, number %d, %w", steps.Quote(written), number, err)
	}
	h.Lemmas++
	h.emptyID = h.write(h.clause, h.chain)
	h.put(number, h.emptyID)
	return nil
}

// Trim follows the addition of the empty clause, and finds what that needs if there is an output.
func (h *Hinted) Trim(ctx context.Context) (err error) {
	if h.out != nil {
		h.CoreClauses, h.CoreLemmas, err = h.out.Trim(ctx, h.emptyID)
	}
	return err
}

func (h *Hinted) verify(hints []int64) error {
	defer h.backtrack()
	h.chain = h.chain[:0]
	conflict, groups, err := h.refutes(h.clause, hints)
	if conflict || err != nil {
		return err
	} else if len(h.clause) == 0 {
		return errors.New("does not follow: its hints end without a conflict")
	}
	h.RATLemmas++
	negated, length, listed := h.clause[0].Not(), h.assigned, map[ref]bool{}
	resolvent := func(partner ref) []cnf.Lit {
		h.image = slices.DeleteFunc(append(h.image[:0], h.lits(partner)...), func(l cnf.Lit) bool { return l == negated })
		return h.image
	}
	for len(groups) > 0 {
		number, partner := -groups[0], h.numbered[-groups[0]]
		if partner == noClause || listed[partner] || !slices.Contains(h.lits(partner), negated) {
			return fmt.Errorf("has the partner %d, which is repeated, or is no live clause with the negation of its first literal", number)
		}
		listed[partner], h.chain = true, append(h.chain, lrat.Partner|h.at(partner).id)
		conflict, groups, err = h.refutes(resolvent(partner), groups[1:])
		if !conflict {
			return cmp.Or(err, fmt.Errorf("is not RAT: the hints for the partner %d end without a conflict", number))
		}
		h.cutTrail(length)
	}
	for _, partner := range h.occurring(negated) {
		if !listed[partner] && !h.isSatisfied(resolvent(partner)) {
			return fmt.Errorf("does not follow: its hints end without a conflict, and it lists no resolvent with %s", steps.Quote(h.asWritten(h.lits(partner))))
		}
	}
	return nil
}

// refutes makes literals false, goes through the hints up to the next negative one, and returns those from there on.
func (h *Hinted) refutes(lits []cnf.Lit, hints []int64) (conflict bool, rest []int64, err error) {
	// In a loop of their own, the cache misses overlap.
	hinted := h.hinted[:0]
	for i := 0; i < len(hints) && hints[i] > 0; i++ {
		hinted = append(hinted, h.numbered[hints[i]])
	}
	h.hinted = hinted
	conflict = h.assume(lits)
	for i := 0; i < len(hinted) && !conflict; i++ {
		r := hinted[i]
		if r == noClause {
			return false, nil, fmt.Errorf("has the hint %d, which is no live clause", hints[i])
		}
		switch count, only := h.notFalse(r); {
		case count > 1:
			return false, nil, fmt.Errorf("has the hint %d, which is neither unit nor false", hints[i])
		case count == 0:
			conflict = true
		case h.values[only] == isTrue:
			continue
		default:
			h.assign(only, r)
		}
		h.chain = append(h.chain, h.at(r).id)
	}
	return conflict, hints[len(hinted):], nil
}
