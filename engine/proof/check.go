// Package proof reads, writes and checks proof files: DRAT, its extension SR, and LRAT.
// The checker shares no reasoning with the solver.
package proof

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// CheckOptions adjusts Check. Nothing is written unless the proof holds.
type CheckOptions struct {
	// LRAT, if set, gets the needed part of the proof as LRAT, in text unless BinaryLRAT is set.
	LRAT       io.Writer
	BinaryLRAT bool
	// Core, if set, gets the needed input clauses as DIMACS.
	Core io.Writer
	// CheckModel, if set, is called when a solver's claim of satisfiability stands
	// in place of the proof. It gets that text, and Check returns its verdict.
	CheckModel func(output io.Reader) error
	// Cores, if above 1, is how many may check a DRAT proof, unless LRAT is written. Each
	// takes a copy of the lemmas, so with a positive Memory, in bytes, fewer may be used.
	Cores  int
	Memory int64
	// Progress, if set, is called now and then on the caller's goroutine.
	Progress func(Progress)
}

// Progress is how far a check has come.
type Progress struct {
	// Steps counts those that are read. Checked is the share of them that a DRAT check has then gone back over.
	Steps   int
	Checked float64
}

// Stats counts what Check saw.
type Stats struct {
	// Model tells that CheckModel was called, and no proof checked.
	Model bool
	// LRAT tells that the proof is in that format. All its lemmas are checked, and its core is known only if there are outputs.
	LRAT bool
	// Steps counts additions and deletions, up to the empty clause.
	Steps int
	check.Counts
}

// Check returns nil if r holds a DRAT, SR or LRAT proof that f is unsatisfiable: binary or
// text, compressed or not. Otherwise the error names the step that fails and why.
//
// In DRAT and SR, a lemma that the refutation does not need is not checked, and a
// deletion is ignored if its clause is the reason of a unit. If ctx ends first,
// Check returns at once, and a read of r may still be under way.
func Check(ctx context.Context, f *cnf.Formula, r io.Reader, o CheckOptions) (Stats, error) {
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	source, err := newReader(decompress(ctx, r))
	if err != nil {
		return Stats{}, err
	}
	source.isLRAT = seemsLRAT(source.head, f.Len())
	c := &checking{reader: source, options: o, formula: f}
	err = c.check(ctx)
	if err != nil && !c.stats.Model && len(source.head) < headSize {
		// A short proof can spell steps of both formats, and then either reading may hold.
		if again, _ := newReader(bytes.NewReader(source.head)); again != nil {
			again.isLRAT = !source.isLRAT
			if other := (&checking{reader: again, options: o, formula: f}); other.check(ctx) == nil {
				c, err = other, nil
			}
		}
	}
	if err != nil || c.stats.Model {
		return c.stats, err
	}
	return c.stats, c.writeOutputs(ctx)
}

// checking is one reading of a proof.
type checking struct {
	*reader
	options CheckOptions
	formula *cnf.Formula
	stats   Stats
	// Once the proof holds, lines has it for the output of LRAT, and needs tells its core.
	lines *lrat.Trimmer
	needs func(number int) bool
}

func (c *checking) check(ctx context.Context) error {
	c.stats.LRAT = c.isLRAT
	if c.options.LRAT != nil || c.options.Core != nil && c.isLRAT {
		c.lines = lrat.NewTrimmer(nil, c.formula, 0)
	}
	err := c.next()
	switch {
	case err == errModel && c.options.CheckModel != nil:
		c.stats.Model = true
		return c.options.CheckModel(c.rest())
	case c.isLRAT:
		return c.checkLRAT(ctx, err)
	}
	err = c.checkDRAT(ctx, err)
	if err != nil && ctx.Err() == nil {
		return cmp.Or(foreignError(c.head), c.witnessError("a PR proof (DPR)"), err)
	}
	return err
}

// takeSteps passes on each step up to the empty clause, and returns io.EOF if there is none.
// The first step is already read, with the result err.
func (c *checking) takeSteps(ctx context.Context, err error, take func(*step) error) error {
	for ; err == nil; err = c.next() {
		c.stats.Steps++
		if c.stats.Steps%1024 == 0 {
			c.options.Progress(Progress{Steps: c.stats.Steps})
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
		}
		if err := take(&c.step); err != nil {
			return err
		}
		if len(c.step.lits) == 0 && !c.step.deletes {
			return c.drain()
		}
	}
	return err
}

func (c *checking) checkDRAT(ctx context.Context, err error) error {
	b := check.NewBackward(c.formula, c.lines)
	err = c.takeSteps(ctx, err, func(s *step) error {
		if s.deletes {
			b.Delete(s.lits)
		} else {
			clause, witness := steps.SplitWitness(s.lits)
			c.noteWitness(clause)
			b.Add(clause, witness, s.place)
		}
		return nil
	})
	if err == nil || err == io.EOF {
		err = b.Verify(ctx, c.options.Cores, c.options.Memory, func(share float64) { c.options.Progress(Progress{c.stats.Steps, share}) })
	}
	c.stats.Counts, c.needs = b.Counts, b.Needs
	switch failure, failed := errors.AsType[*check.Failure](err); {
	case failed:
		return fmt.Errorf("%s fails: %w", c.describe(failure.Place), err)
	case err != check.ErrUnrefuted:
		return err
	case c.stats.Steps > 0:
		return fmt.Errorf("the proof ends after %d steps without refuting the formula: it is cut short, or is for another formula", c.stats.Steps)
	case c.answered:
		return errors.New("this is a solver's output, with an answer but neither a proof nor a model; have the solver write a DRAT proof, and check that file")
	}
	return errors.New("the proof has no steps, and unit propagation alone does not refute the formula")
}

func (c *checking) checkLRAT(ctx context.Context, err error) error {
	h := check.NewHinted(c.formula, c.lines)
	err = c.takeSteps(ctx, err, func(s *step) error {
		if s.deletes {
			h.Delete(s.hints)
			return nil
		}
		c.noteWitness(s.lits)
		if err := h.Add(s.number, s.lits, s.hints); err != nil {
			return cmp.Or(c.witnessError("an LPR or LSR proof"), fmt.Errorf("%s fails: %w", c.describe(s.place), err))
		}
		return nil
	})
	switch err {
	case io.EOF:
		err = fmt.Errorf("the proof ends after %d steps without the empty clause: it is cut short, or is for another formula", c.stats.Steps)
	case nil:
		err = h.Trim(ctx)
	}
	c.stats.Counts, c.needs = h.Counts, c.lines.Needs
	return err
}

func (c *checking) writeOutputs(ctx context.Context) error {
	if c.options.Core != nil {
		core, number := &cnf.Formula{Vars: c.formula.Vars}, 0
		for clause := range c.formula.Clauses() {
			number++
			if c.needs(number) {
				core.Add(clause...)
			}
		}
		if err := cnf.Write(c.options.Core, core); err != nil {
			return fmt.Errorf("cannot write the core: %w", err)
		}
	}
	if c.options.LRAT != nil {
		if err := c.lines.Write(ctx, c.options.LRAT, c.options.BinaryLRAT); err != nil {
			return fmt.Errorf("cannot write the LRAT proof: %w", err)
		}
	}
	return nil
}
