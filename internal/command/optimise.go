package command

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/ask/optimise"
	"github.com/lasolve/lasolve/internal/command/checkpoint"
	"github.com/lasolve/lasolve/internal/run"
)

// optimisation prints as the MaxSAT Evaluation or the pseudo-Boolean competition asks.
type optimisation struct {
	*search
	input  *cnf.Input
	opb    *cnf.OPB
	client *optimise.Search
	// bounds are the last that were printed, and closed says that no more may be. The invocation's mutex guards both.
	bounds optimise.Bounds
	closed bool

	saving  sync.Mutex
	digest  string
	savedAt time.Time
}

// boundStats has an objective's bounds, each null until it is known.
type boundStats struct {
	Lower *big.Int `json:"lower"`
	Upper *big.Int `json:"upper"`
}

func (v *search) optimise(ctx context.Context, input *cnf.Input) result {
	if v.ProofPath != "" || v.CubesPath != "" || v.SplitVars != nil {
		return result{err: errors.New("WCNF and OPB cannot go with a proof file, -cubes-file or -split-vars, which are about clauses alone; -check verifies the answer")}
	}
	o := &optimisation{search: v, input: input, opb: input.Weighted.OPB, bounds: optimise.Bounds{Cost: optimise.NoModel}, savedAt: time.Now()}
	hard := literals.AsUnits(&input.Formula, v.Assumed)
	if o.opb != nil {
		for _, q := range o.opb.Inequalities {
			if optimise.Encode(hard, q); hard.Vars > cnf.MaxVars || len(hard.Lits) > v.readOptions(nil).MaxLiterals && v.readOptions(nil).MaxLiterals > 0 {
				return result{err: fmt.Errorf("%s:%d: the clauses for the constraints up to here do not fit the memory", v.Path, q.Line)}
			}
		}
	}
	if len(input.Weighted.Soft) == 0 {
		return o.decide(ctx, hard)
	}
	v.comment("the objective has %d soft clauses", len(input.Weighted.Soft))
	o.client = optimise.New(&optimise.Problem{Hard: hard, Soft: input.Weighted.Soft, Own: input.Vars}, v.Options, v.Check, o.moved)
	if err := o.resume(); err != nil {
		return result{err: err}
	}
	v.locked(func() { v.conclude = o.conclude })
	if cluster, err := v.cluster.wait(); err == nil && ask.IsParallel(v.Options) {
		cluster.AddThread()
	}
	series, err := v.beginSeries(&cnf.Input{Formula: *hard}, o.saveIfDue)
	if err == nil {
		err = o.client.Solve(ctx, series)
		v.endSearch()
	}
	return result{Answer: run.Answer{Status: run.Unknown}, err: err}
}

// decide solves a problem without an objective as any formula is.
func (o *optimisation) decide(ctx context.Context, hard *cnf.Formula) result {
	o.Assumed = nil
	r := o.solveInput(ctx, &cnf.Input{Formula: *hard})
	if r.err != nil {
		return r
	}
	b := optimise.Bounds{Cost: optimise.NoModel, Lower: optimise.NoModel}
	if r.Status == run.Satisfiable {
		b = optimise.Bounds{Best: r.Model}
	}
	r.err = o.moved(b)
	o.locked(func() { o.search.conclude = o.conclude })
	return r
}

func (o *optimisation) hasObjective() bool { return o.opb == nil || o.opb.HasObjective }

// valueOf returns the objective of the input for a cost, or nil for NoModel.
func (o *optimisation) valueOf(cost uint64) *big.Int {
	if cost == optimise.NoModel {
		return nil
	}
	value := new(big.Int).SetUint64(cost)
	if o.opb != nil {
		if value.Add(value, big.NewInt(o.opb.Offset)); o.opb.Maximises {
			value.Neg(value)
		}
	}
	return value
}

func (o *optimisation) moved(b optimise.Bounds) (err error) {
	if o.opb != nil && b.Best != nil && b.Cost < o.bounds.Cost {
		if at := slices.IndexFunc(o.opb.Inequalities, func(q cnf.Inequality) bool { return !b.Best.Meets(q) }); at >= 0 {
			return fmt.Errorf("internal error: the model that was found violates the constraint on line %d; please report this", o.opb.Inequalities[at].Line)
		}
	}
	values := &boundStats{o.valueOf(b.Lower), o.valueOf(b.Cost)}
	if o.opb != nil && o.opb.Maximises {
		values.Lower, values.Upper = values.Upper, values.Lower
	}
	o.locked(func() {
		if o.closed {
			return
		}
		if b.Cost < o.bounds.Cost && o.hasObjective() {
			out := bufio.NewWriter(o.Stdout)
			if fmt.Fprintln(out, "o", o.valueOf(b.Cost)); o.EveryModel {
				o.printModel(out, b.Best)
			}
			if err = out.Flush(); err != nil {
				err = fmt.Errorf("printing the answer: %w", err)
			}
		}
		o.bounds, o.stats.Bounds = b, values
	})
	if o.watch.record != nil && o.hasObjective() {
		o.watch.record.Bound(textOf(values.Lower), textOf(values.Upper))
	}
	return err
}

func textOf(value *big.Int) string {
	if value == nil {
		return ""
	}
	return value.String()
}

func (o *optimisation) conclude(r result) result {
	o.locked(func() { o.closed = true })
	b := o.bounds
	r.Model = b.Best
	switch {
	case b.Met() && b.Best == nil:
		r.Status, r.Reason = run.Unsatisfiable, ""
	case b.Met() && o.hasObjective():
		r.Status, r.Reason = optimal, ""
	case b.Best != nil:
		r.Status = run.Satisfiable
	}
	if !b.Met() && o.digest != "" {
		if err := o.save(); err != nil {
			o.warn(err.Error())
		} else {
			o.comment("saved the checkpoint in %s; the same command resumes", o.CheckpointPath)
		}
	} else if b.Met() && o.Check && o.client != nil {
		o.say("the lower bound is VERIFIED: each refutation behind it was checked")
	}
	r.print = func(out *bufio.Writer) {
		if r.Reason != "" {
			fmt.Fprintln(out, "c", r.Reason)
		}
		if r.Reason != "" && b.Best != nil {
			fmt.Fprintln(out, "c the optimum lies between", o.stats.Bounds.Lower, "and", o.stats.Bounds.Upper)
		}
		if fmt.Fprintln(out, "s", r.Status); b.Best != nil {
			o.printModel(out, b.Best)
		}
	}
	return r
}

func (o *optimisation) printModel(out *bufio.Writer, model cnf.Model) {
	if o.NoModel {
		return
	}
	const perLine = 10
	line := []byte("v ")
	for v := range cnf.Var(o.input.Vars) {
		holds := model.Holds((v + 1).Pos())
		switch {
		case o.opb == nil && holds:
			line = append(line, '1')
		case o.opb == nil:
			line = append(line, '0')
		case v > 0 && v%perLine == 0:
			line = append(line, "\nv"...)
			fallthrough
		default:
			if v > 0 {
				line = append(line, ' ')
			}
			if !holds {
				line = append(line, '-')
			}
			line = fmt.Appendf(line, "x%d", v+1)
		}
	}
	_, _ = out.Write(append(line, '\n')) // Flush has the error.
}

func (o *optimisation) resume() error {
	if o.saver.folder == nil {
		return nil
	}
	o.digest = checkpoint.Digest(o.input, slices.Sorted(slices.Values(o.Assumed)))
	earlier, err := o.saver.folder.LoadOptimum(o.digest)
	if earlier == nil {
		return err
	}
	if o.Check && !earlier.Checked {
		o.comment("the checkpoint was made without -check, so only its model is kept")
		earlier.Saved = optimise.Saved{Best: earlier.Best}
	}
	o.say("resuming from %s with %d cores", o.CheckpointPath, len(earlier.Steps))
	o.client.Resume(earlier.Saved)
	return nil
}

func (o *optimisation) saveIfDue() {
	if o.digest == "" || time.Since(o.savedAt) < o.CheckpointEvery {
		return
	}
	if err := o.save(); err != nil {
		o.warn(fmt.Sprintf("%v; the earlier one stands, and the run goes on", err))
	}
	o.savedAt = time.Now()
}

func (o *optimisation) save() error {
	o.saving.Lock()
	defer o.saving.Unlock()
	// Once the answer is out, the checkpoint is removed.
	if !o.locked(func() {}) {
		return nil
	}
	if err := o.saver.folder.SaveOptimum(checkpoint.Optimum{Problem: o.digest, Checked: o.Check, Saved: o.client.Save()}); err != nil {
		return fmt.Errorf("saving the checkpoint: %w", err)
	}
	return nil
}
