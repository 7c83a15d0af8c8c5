package trace

// A checker is quick if it is told which clauses imply a lemma. Such a hint is the sum
// of the keys of a clause's literals. Hints are optional, and a wrong one does no harm.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Unguarded is the scope of a hint to a clause of the base.
const Unguarded Scope = -1

// WantsHints reports whether a checker gets the steps.
func (l *Log) WantsHints() bool { return l != nil && l.sink != nil }

// Key returns a literal's part of a hint.
func (l *Log) Key(lit cnf.Lit) steps.Word { return steps.Key(l.named(lit)) }

// Keys returns a clause's part of a hint.
func (l *Log) Keys(clause []cnf.Lit) (keys steps.Word) {
	for _, lit := range clause {
		keys += l.Key(lit)
	}
	return keys
}

// IsGuarded reports whether a unit of that scope is a longer clause to the checker, which then needs a hint to it.
func (l *Log) IsGuarded(scope Scope) bool { return scope > 0 || l.guards[0] != 0 }

// Hint names the next clause that the next lemma rests on, in the order of unit propagation.
func (l *Log) Hint(keys steps.Word, scope Scope) {
	if scope > 0 || scope == 0 && l.guards[0] != 0 {
		keys += l.guardKeys(scope)
	}
	l.hints = append(l.hints, keys)
}

func (l *Log) guardKeys(scope Scope) (keys steps.Word) {
	if l.above == 0 || scope < l.above {
		l.above = scope + 1
	}
	for _, lit := range l.scoped(nil, scope) {
		keys += steps.Key(lit)
	}
	return keys
}

// HintImport is Hint for a clause as Import has taken it.
func (l *Log) HintImport(clause []cnf.Lit, depth Scope) {
	if depth == 0 {
		depth = Unguarded
	}
	l.Hint(l.Keys(clause), depth)
}

// takeHints puts first those by which the node of a lemma lies in the nodes of its hints.
func (l *Log) takeHints(scope Scope) []steps.Word {
	given := len(l.hints)
	for ; l.above > 0 && scope >= l.above; scope-- {
		l.hints = append(l.hints, steps.Key(l.guards[scope].Neg())+steps.Key(l.guards[scope-1].Pos()))
	}
	hints := l.hints
	if len(hints) > given {
		slices.Reverse(hints[:given])
		slices.Reverse(hints[given:])
		slices.Reverse(hints)
	}
	l.hints, l.above = hints[:0], 0
	return hints
}
