package run_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	. "github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// circuitOptions have small circuits swept and enumerated, in many pieces.
func circuitOptions(t *testing.T, random *rand.Rand) *options.Options {
	o := randomOptions(t, random, "auto")
	o.Simplify, o.Enumerate, o.SweepCircuits, o.LargeWords, o.SimplifySize = true, random.IntN(4) > 0, true, 1<<20, 1<<20
	o.PairTicks, o.CircuitTicks, o.Incarnations = random.IntN(100), random.IntN(3), 1+random.IntN(4)
	return o
}

// plantedMiter has the answer by its making, since the oracle would take long over its many blocks.
func plantedMiter(random *rand.Rand) (f *cnf.Formula, hasModel bool) {
	shape := oracle.CircuitShape{Inputs: 12 + random.IntN(7), Gates: 20 + random.IntN(30), Miter: true, Bug: random.IntN(2) == 0, OneSided: random.IntN(4) == 0}
	if f, _ = oracle.Circuit(random, shape); random.IntN(3) == 0 {
		return generate.Shuffle(random.Uint64(), generate.Multiplier(7)), false
	}
	return f, shape.Bug
}

func TestCircuitsAmidFaults(t *testing.T) {
	forSeeds(t, *schedules/3, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		o := circuitOptions(t, random)
		f, hasModel := plantedMiter(random)
		r := newRelay(random, &cnf.Input{Formula: *f}, reached)
		r.proves, r.question.IsMiter, r.keepsStrategy = seed%5 == 0, seed%4 == 0, true
		if r.proves || !o.Enumerate || seed%3 == 0 {
			var inputs []cnf.Var
			f, inputs = oracle.Circuit(random, oracle.RandomShape(random, 8))
			r.input.Formula, r.question.Assumed = *f, oracle.Clause(random, f.Vars, random.IntN(3))
			hasModel = oracle.Count(literals.AsUnits(f, r.question.Assumed), inputs) > 0
		}
		// Only a run without a checkpoint changes its base.
		r.unsaved = seed%2 == 1
		// A link that loses much falls ever further behind a long search.
		r.lossRate /= 10
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		if stats := r.run.Stats(); r.checks && r.Status == Unsatisfiable && stats.Work.Blocks > 0 && stats.Tree.Nodes > 1 {
			reached["checked enumerations in pieces"]++
		}
		if hasModel {
			return cmp.Or(r.verify(t, f, true, false), Verify(r.Model, f, r.question.Assumed))
		}
		return r.verify(t, literals.AsUnits(f, r.Needed), false, false)
	}, "merged gates", "blocks", "checked enumerations in pieces", "second bases", "resumed trees", "losses", "imports", "substituted imports")
}

func TestCountsAndCubesOfCircuitsAmidFaults(t *testing.T) {
	forSeeds(t, *schedules/6, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		o := circuitOptions(t, random)
		shape := oracle.RandomShape(random, 13)
		shape.Gates, shape.Miter, shape.OneSided = min(shape.Gates, 20), false, false
		f, inputs := oracle.Circuit(random, shape)
		r := newRelay(random, &cnf.Input{Formula: *f}, reached)
		o.Enumerate, r.proves, r.sliceTicks = true, false, 1+random.Int64N(60)
		if seed%3 == 0 {
			var covers bool
			f, _ = oracle.Circuit(random, oracle.RandomShape(random, 7))
			r.input, covers = withCubes(random, f, false, false)
			if err := r.finish(t.Context(), o); err != nil {
				return err
			}
			reached["blocks for cubes"] += r.run.Work().Blocks
			return r.verifyCubes(t, r.input, covers)
		}
		r.question = Question{Wanted: engine.ModelCount, Projection: inputs, Assumed: oracle.Clause(random, f.Vars, random.IntN(2))}
		if seed%3 == 1 && shape.Inputs < 12 {
			r.question.Wanted, r.endsLeft = engine.AllModels, 0
		}
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		reached[fmt.Sprint("blocks for kind ", r.question.Wanted)] += r.run.Work().Blocks
		if want := oracle.Count(literals.AsUnits(f, r.question.Assumed), inputs); r.Count.Int64() != want {
			return fmt.Errorf("the count is %v, not %d", r.Count, want)
		}
		return nil
	}, "blocks for cubes", fmt.Sprint("blocks for kind ", engine.ModelCount), fmt.Sprint("blocks for kind ", engine.AllModels), "resumed counts", "losses")
}

// Most of the product's bits are left open, so the models are far too many for CDCL's share.
func TestALargeCountOfACircuitAmidFaults(t *testing.T) {
	const n, shortWidth, longWidth = 3001, 6, 11
	forSeeds(t, *schedules/15, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f, mask := generate.Factoring(n), random.IntN(1<<12)&random.IntN(1<<12)|1<<9
		bits := slices.Clone(f.Lits[len(f.Lits)-2*(shortWidth+longWidth):])
		f.Lits = f.Lits[:len(f.Lits)-len(bits)]
		for i := range 12 {
			if mask>>i&1 != 0 {
				f.Add(bits[2*i])
			}
		}
		want := int64(0)
		for pattern := range 1 << (shortWidth + longWidth) {
			if (pattern%(1<<shortWidth)*(pattern>>shortWidth)^n)&mask == 0 {
				want++
			}
		}
		r, o := newRelay(random, &cnf.Input{Formula: *f}, reached), circuitOptions(t, random)
		o.Enumerate, r.proves, r.sliceTicks, r.question.Wanted = true, false, 1+random.Int64N(200), engine.ModelCount
		r.every, r.lossRate = r.every/16+1, r.lossRate/10
		if err := r.finish(t.Context(), o); err != nil {
			return err
		} else if r.Count.Int64() != want {
			return fmt.Errorf("the count is %v, not %d", r.Count, want)
		}
		return nil
	}, "blocks", "resumed counts", "losses")
}
