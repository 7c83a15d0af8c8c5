package run

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Proof is what becomes of the steps of a refutation.
type Proof struct {
	// Out, if set, takes binary DRAT, with SR steps among it if SR is set. If the formula grows, each step
	// follows by unit propagation from the clauses so far, and EndProof ends it.
	Out io.Writer
	SR  bool
	// Plain leaves out what takes a new variable.
	Plain bool
	// Check has a checker beside each search, and confirms each refutation before it is told.
	Check bool
	// LRAT, if set, takes the lemmas as they are checked. It serves a Whole formula, which ends with a unit for each assumption.
	LRAT *lrat.Trimmer
}

// ErrRefused is in the error of a step that has failed its check.
var ErrRefused = prooflog.ErrRefused

// Lemmas counts those that have been checked.
func (r *Run) Lemmas() int64 {
	count := r.earlierLemmas
	for _, proof := range []*prooflog.Log{r.baseProof, r.Master.InputProof} {
		if proof.Ledger != nil {
			count += proof.Ledger.Lemmas()
		}
	}
	return count
}

// beginProof makes the proof about the next base.
func (c *call) beginProof() {
	if ledger := c.baseProof.Ledger; ledger != nil {
		c.earlierLemmas += ledger.Lemmas()
	}
	c.baseProof = &prooflog.Log{}
	if c.whole {
		c.baseProof.Out = c.proof.Out
	}
}

func (c *call) checks() bool { return c.proof.Check && c.Wanted == engine.OneModel }

// simplifyChecked has the ledger follow the simplification on another goroutine.
func (c *call) simplifyChecked(f *cnf.Formula, asked []cnf.Var, o engine.SimplifyOptions) (*engine.Base, error) {
	if input := c.Master.InputProof; !c.whole {
		for clause := range f.Clauses() {
			input.Ledger.Vouch(clause)
		}
		if err := input.Err(); err != nil {
			return nil, err
		}
	}
	queue, done := make(stepQueue, 64), make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- fmt.Errorf("the checker has broken down: %v", cause)
			}
			for range queue {
				continue
			}
			close(done)
		}()
		c.baseProof.Ledger = check.NewLedger(f, asked, c.proof.LRAT)
		for words := range queue {
			if c.ctx.Err() == nil {
				c.baseProof.Ledger.Take(words)
			}
		}
	}()
	base, err := queue.simplify(c.ctx, f, o)
	err = cmp.Or(<-done, err, c.ctx.Err())
	if err != nil {
		return nil, err
	}
	c.baseProof.Ledger.Seal(check.Base{Formula: &base.Formula, Names: base.Names})
	return base, c.baseProof.Err()
}

type stepQueue chan []steps.Word

func (q stepQueue) Take(words []steps.Word) { q <- slices.Clone(words) }

func (q stepQueue) simplify(ctx context.Context, f *cnf.Formula, o engine.SimplifyOptions) (*engine.Base, error) {
	defer close(q)
	o.Checker = q
	return engine.Simplify(ctx, f, o)
}

// confirm returns nil if no check is wanted, or the ledger confirms that the cube has no model.
func confirm(proof *prooflog.Log, cube []cnf.Lit) error {
	if proof.Ledger != nil {
		proof.Refuse(proof.Ledger.Confirm(cube))
	}
	return proof.Err()
}

// EndProof follows an unsatisfiable answer about a formula that grows. The proof then refutes the clauses with that question's assumptions as units.
func (r *Run) EndProof() error {
	r.Master.InputProof.Write(steps.AppendDRAT(nil, steps.Addition, nil))
	return r.Master.InputProof.Err()
}

// concludeProof ends the proof of a Whole formula with the empty clause, which under assumptions rests on their units.
func (c *call) concludeProof() error {
	proof, f := c.baseProof, c.formula
	if len(c.Assumed) > 0 {
		proof.Write(steps.AppendDRAT(nil, steps.Addition, nil))
	}
	if c.proof.LRAT == nil {
		return proof.Err()
	}
	empty, flaw := proof.Ledger.Conclude(c.Assumed, steps.Word(f.Len()+1))
	if flaw != nil {
		proof.Refuse(flaw)
		return proof.Err()
	}
	_, _, err := c.proof.LRAT.Trim(c.ctx, empty)
	return err
}
