package check

import (
	"errors"
	"slices"

	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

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
	a.heard++
	if end < 0 || summary[end+1] != a.heard || summary[end+2] != checksum(summary[:end+2]) {
		return errDamaged
	}
	if a.ledger != l {
		a.ledger, a.ids = nil, nil
	}
	if l == nil {
		return nil
	}
	l.lemmas += int64(summary[end])
	for words := summary[:end]; len(words) > 0 && l.flaw == nil && !l.refuted(); {
		step, rest, whole := steps.Next(words)
		words = rest
		if !whole || !l.sealed {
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
		a.ledger, a.ids = l, nil
		if len(step.Lits) > 0 && !slices.Equal(step.Lits, l.digest) {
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
			l.keep(id, preferred)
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
