// Package prooflog merges the steps of all incarnations, and the master's own, into one proof.
package prooflog

import (
	"errors"
	"fmt"
	"io"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Log is the proof about one base. It writes binary DRAT to Out, and has
// the Ledger check the master's steps. With neither it does nothing.
type Log struct {
	Out    io.Writer
	Ledger *check.Ledger
	// Names has the proof's variable for each of the base, or is nil if they are the same.
	Names []cnf.Var
	// LastVar is the greatest proof variable given out.
	LastVar cnf.Var

	err    error
	clause []cnf.Lit
	step   []byte
	words  []steps.Word
}

// Active reports whether the steps go anywhere.
func (l *Log) Active() bool { return l.Out != nil || l.Ledger != nil }

// Refuse records that a step has failed its check, if flaw is not nil.
func (l *Log) Refuse(flaw error) {
	if l.err == nil && flaw != nil {
		l.err = fmt.Errorf("%w: %w", ErrRefused, flaw)
	}
}

// ErrRefused is in the error of a step that has failed its check.
var ErrRefused = errors.New("the proof does not check, so there is no answer")

// Err returns why the proof has failed, or nil.
func (l *Log) Err() error {
	if l.Ledger != nil {
		l.Refuse(l.Ledger.Err())
	}
	return l.err
}

// Write takes whole steps of DRAT.
func (l *Log) Write(steps []byte) {
	if l.Out != nil && l.err == nil && len(steps) > 0 {
		if _, err := l.Out.Write(steps); err != nil {
			l.err = fmt.Errorf("writing the proof: %w", err)
		}
	}
}

func (l *Log) tell(kind steps.Kind, written []cnf.Lit) {
	if l.Ledger != nil {
		l.words = steps.Append(l.words[:0], kind, written, nil)
		l.Ledger.Take(l.words)
	}
}

// guarded returns a clause of the base's variables as it stands in the proof, under the node with that name.
func (l *Log) guarded(lits []cnf.Lit, name cnf.Var) []cnf.Lit {
	l.clause = append(l.clause[:0], lits...)
	for i := 0; i < len(lits) && l.Names != nil; i++ {
		l.clause[i] = lits[i].On(l.Names[lits[i].Var()])
	}
	if name != 0 {
		l.clause = append(l.clause, name.Neg())
	}
	return l.clause
}

func (l *Log) writeAdd(written []cnf.Lit) {
	if !literals.HasOpposites(written) {
		l.step = steps.AppendDRAT(l.step[:0], steps.Addition, written)
		l.Write(l.step)
	}
}

// Add adds a clause that holds under the node with that name.
func (l *Log) Add(lits []cnf.Lit, name cnf.Var) {
	if l.Active() {
		l.writeAdd(l.guarded(lits, name))
		l.tell(steps.Add, l.clause)
	}
}

// Delete withdraws a clause. Units stay, for checkers disagree on what deleting one means.
func (l *Log) Delete(lits []cnf.Lit, name cnf.Var) {
	if l.Active() && len(lits) > 1 {
		l.step = steps.AppendDRAT(l.step[:0], steps.Deletion, l.guarded(lits, name))
		l.Write(l.step)
		l.tell(steps.Delete, l.clause)
	}
}

// Define makes a new variable the AND of some literals.
func (l *Log) Define(gate cnf.Var, cube []cnf.Lit) {
	long := []cnf.Lit{gate.Pos()}
	for _, lit := range l.guarded(cube, 0) {
		l.writeAdd([]cnf.Lit{gate.Neg(), lit})
		long = append(long, lit.Not())
	}
	l.writeAdd(long)
	l.tell(steps.Define, append(long[:1], l.clause...))
}

// Reserve returns the first of count unused proof variables.
func (l *Log) Reserve(count int) cnf.Var {
	if !l.Active() {
		return 0
	}
	l.LastVar += cnf.Var(count)
	return l.LastVar + 1 - cnf.Var(count)
}
