package trace

// In one DRAT proof, every clause is there for all. A checker beside a job has only
// what it is told to take in, and passes on only what it is told to.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Begin opens the steps of a job, which starts from the base or from nothing.
func (l *Log) Begin(onBase bool) {
	if onBase {
		l.tell(steps.Begin, []cnf.Lit{0})
	} else {
		l.tell(steps.Begin, nil)
	}
	for depth := 2; depth < len(l.guards); depth++ {
		l.tell(steps.Import, []cnf.Lit{l.guards[depth].Neg(), l.guards[depth-1].Pos()})
	}
}

// Under says that the tree lies where the variable condition is true, which implies the assumed literals.
func (l *Log) Under(condition cnf.Var, assumed []cnf.Lit) {
	for i := range assumed {
		l.tell(steps.Import, l.guarded(assumed[i:i+1], condition))
	}
	if len(l.guards) > 1 {
		l.tell(steps.Import, []cnf.Lit{l.guards[1].Neg(), condition.Pos()})
	} else {
		l.guards[0] = condition
	}
}

// End closes the steps of a job.
func (l *Log) End() {
	if l != nil {
		l.tell(steps.End, nil)
	}
}

// Import takes in a clause that another has derived for the node at a depth.
func (l *Log) Import(clause []cnf.Lit, depth Scope) {
	if l.WantsHints() {
		l.tell(steps.Import, l.imported(clause, depth))
	}
}

// Release withdraws what Import has taken in.
func (l *Log) Release(clause []cnf.Lit, depth Scope) {
	if l.WantsHints() {
		l.tell(steps.Delete, l.imported(clause, depth))
	}
}

func (l *Log) imported(clause []cnf.Lit, depth Scope) []cnf.Lit {
	if depth == 0 {
		return l.guarded(clause, 0)
	}
	return l.guarded(clause, l.guards[depth])
}

// ExportChild passes on what the jobs at a child of node need: its constraints, and that it lies in node.
func (l *Log) ExportChild(node Scope, name cnf.Var, constraints *cnf.Formula) {
	if !l.WantsHints() {
		return
	}
	if guard := l.guards[node]; guard != 0 {
		l.tell(steps.Export, []cnf.Lit{name.Neg(), guard.Pos()})
	}
	for clause := range constraints.Clauses() {
		l.tell(steps.Export, l.guarded(clause, name))
	}
}

// ExportCover passes on that each model of node lies in one of the children with these names.
func (l *Log) ExportCover(node Scope, children []cnf.Var) {
	if l.WantsHints() {
		cover := l.guarded(nil, l.guards[node])
		for _, name := range children {
			cover = append(cover, name.Pos())
		}
		l.tell(steps.Export, cover)
	}
}

// Enumerate derives each of the goals, together with the literals of common, for a checker alone. So no proof may be written.
func (l *Log) Enumerate(inputs, gates []cnf.Var, common []cnf.Lit, goals [][]cnf.Lit, scope Scope) {
	if !l.WantsHints() {
		return
	}
	lits := append(slices.Clone(l.scoped(common, scope)), 0)
	for _, goal := range goals {
		lits = append(append(lits, l.guarded(goal, 0)...), 0)
	}
	hints := []steps.Word{steps.Word(len(inputs))}
	for _, v := range slices.Concat(inputs, gates) {
		hints = append(hints, l.named(v.Pos()))
	}
	l.words = steps.Append(l.words, steps.Enumerate, lits, hints)
	l.flushIfFull()
}

// WritesDRAT reports whether a file gets the steps. It can hold no Enumerate and no Argue.
func (l *Log) WritesDRAT() bool { return l != nil && l.out != nil }

// Argue writes a step about counts or parities, for a checker alone. It puts the scope before the lists.
func (l *Log) Argue(kind steps.Kind, lists []cnf.Lit, numbers []steps.Word, scope Scope) {
	if !l.WantsHints() {
		return
	}
	l.clause = append(l.scoped(nil, scope), 0)
	for _, lit := range lists {
		l.clause = append(l.clause, l.named(lit))
	}
	l.words = steps.Append(l.words, kind, l.clause, numbers)
	l.flushIfFull()
}
