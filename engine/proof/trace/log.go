// Package trace is the one way by which the engine's steps reach a proof or a checker.
// It writes them in the variables of the whole proof, and turns a clause C that holds
// only in a part of the search space into C ∨ ¬s, where the variable s names that part.
package trace

import (
	"io"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Scope is a part of the search space. The scopes 0 to d are the nodes from the
// root to the one being solved, so a clause's depth is its scope. Within and
// Outside make further ones.
type Scope int

// Log collects proof steps. A nil Log takes them and does nothing.
type Log struct {
	// out takes binary DRAT, and sink the steps with their hints. Either may be nil.
	out  io.Writer
	sink steps.Sink
	err  error
	drat []byte
	// held keeps all steps until another log takes them.
	held bool

	names  []cnf.Var // the proof's variable for each of the caller's; nil if they are the same
	guards []cnf.Var // by scope; 0 for none
	fresh  []cnf.Var
	// assumed is a cube, in the proof's variables, that narrows the last scope.
	assumed []cnf.Lit

	clause       []cnf.Lit
	words, hints []steps.Word
	// above is the shallowest guarded scope of a hint, plus 1.
	above Scope
}

const flushSize = 1 << 16

// New returns a log for a node. path has the variables that name the nodes
// below the root, down to this one.
func New(out io.Writer, names, path []cnf.Var) *Log {
	return &Log{out: out, names: names, guards: append([]cnf.Var{0}, path...)}
}

// Checked has a checker get the steps too, and returns l.
func (l *Log) Checked(sink steps.Sink) *Log {
	l.sink = sink
	return l
}

// Rename replaces the names by ones that begin alike.
func (l *Log) Rename(names []cnf.Var) {
	if l != nil {
		l.names = names
	}
}

// Add logs a clause that follows in its scope by unit propagation, or is RAT on
// its first literal. It uses up the hints.
func (l *Log) Add(clause []cnf.Lit, scope Scope) {
	if l != nil {
		l.derive(steps.Add, l.scoped(clause, scope), scope)
	}
}

// Learn is Add for a long learned clause.
func (l *Log) Learn(clause []cnf.Lit, scope Scope) {
	if l != nil {
		l.derive(steps.Learn, l.scoped(clause, scope), scope)
	}
}

// Descend is Add for a clause that begins with the negated decisions of a search.
func (l *Log) Descend(clause []cnf.Lit, scope Scope) {
	if l != nil {
		written := l.scoped(clause, scope)
		// The guard comes before all decisions.
		if guard := written[len(clause):]; len(guard) == 1 {
			last := guard[0]
			copy(written[1:], written)
			written[0] = last
		}
		l.derive(steps.Descend, written, scope)
	}
}

// Export is Add for a copy that others will use, and delete.
func (l *Log) Export(clause []cnf.Lit, scope Scope) {
	if l != nil {
		l.derive(steps.Export, l.scoped(clause, scope), scope)
	}
}

// ExportRefuted is Export for the negation of a cube. If that is a tautology, only a checker hears of it.
func (l *Log) ExportRefuted(cube []cnf.Lit, scope Scope) {
	switch {
	case l == nil:
	case literals.HasOpposites(cube):
		l.tell(steps.Export, l.scoped(literals.Negated(cube), scope))
	default:
		l.Export(literals.Negated(cube), scope)
	}
}

// Delete withdraws a clause that this log added in that scope.
func (l *Log) Delete(clause []cnf.Lit, scope Scope) {
	if l != nil {
		written := l.scoped(clause, scope)
		l.writeDRAT(steps.Deletion, written)
		l.tell(steps.Delete, written)
	}
}

// Holding returns a log of the same node whose steps wait for Append.
func (l *Log) Holding() *Log {
	if l == nil {
		return nil
	}
	return &Log{out: l.out, sink: l.sink, held: true, names: l.names, guards: append([]cnf.Var{}, l.guards...)}
}

// Append takes over the steps of a holding log.
func (l *Log) Append(held *Log) {
	if l == nil {
		return
	}
	l.drat, l.words = append(l.drat, held.drat...), append(l.words, held.words...)
	held.drat, held.words = held.drat[:0], held.words[:0]
}

// Flush writes out what is buffered, and returns the first error in writing.
func (l *Log) Flush() error {
	if l == nil || l.held {
		return nil
	}
	if l.err == nil && len(l.drat) > 0 {
		_, l.err = l.out.Write(l.drat)
	}
	if len(l.words) > 0 {
		l.sink.Take(l.words)
	}
	l.drat, l.words = l.drat[:0], l.words[:0]
	return l.err
}

func (l *Log) derive(kind steps.Kind, written []cnf.Lit, scope Scope) {
	l.writeDRAT(steps.Addition, written)
	if l.sink != nil {
		l.words = steps.Append(l.words, kind, written, l.takeHints(scope))
		l.flushIfFull()
	}
}

// tell writes a step for the checker alone.
func (l *Log) tell(kind steps.Kind, written []cnf.Lit) {
	if l.sink != nil {
		l.words, l.hints, l.above = steps.Append(l.words, kind, written, nil), l.hints[:0], 0
		l.flushIfFull()
	}
}

func (l *Log) writeDRAT(kind byte, written []cnf.Lit) {
	if l.out != nil {
		l.drat = steps.AppendDRAT(l.drat, kind, written)
		l.flushIfFull()
	}
}

func (l *Log) flushIfFull() {
	if len(l.drat)+len(l.words) >= flushSize {
		_ = l.Flush() // The error is kept for the next caller of Flush.
	}
}

func (l *Log) named(lit cnf.Lit) cnf.Lit {
	if l.names == nil {
		return lit
	}
	return lit.On(l.names[lit.Var()])
}

// guarded returns a clause as it stands in the proof under a guard, valid until the next call.
func (l *Log) guarded(clause []cnf.Lit, guard cnf.Var) []cnf.Lit {
	l.clause = l.clause[:0]
	for _, lit := range clause {
		l.clause = append(l.clause, l.named(lit))
	}
	if guard != 0 {
		l.clause = append(l.clause, guard.Neg())
	}
	return l.clause
}

func (l *Log) scoped(clause []cnf.Lit, scope Scope) []cnf.Lit {
	l.guarded(clause, l.guards[scope])
	if int(scope) == len(l.guards)-1 {
		for _, lit := range l.assumed {
			l.clause = append(l.clause, lit.Not())
		}
	}
	return l.clause
}
