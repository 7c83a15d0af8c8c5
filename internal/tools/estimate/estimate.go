// Package estimate predicts the CPU time of refuting a formula along lookahead's tree.
//
// It is Knuth's estimator (Estimating the efficiency of backtrack programs,
// 1975): a probe goes down the tree at random, solves the cube that it comes to,
// and divides that time by the chance of coming there. The mean over probes is
// the time of all cubes. Branches are taken by their estimated shares, which
// evens out the probes, and the cubes are made as large as the budget allows.
package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
)

// Options steer an estimate.
type Options struct {
	// Method is engine.March or engine.Conquer. Otherwise the formula decides, as under the strategy auto.
	Method engine.Method
	Seed   uint64
	// Budget is the time to spend, by Clock. The context may end it sooner.
	Budget time.Duration
	// Clock returns the CPU time used. It is told the work done, by which tests count.
	Clock func(ticks int64) time.Duration
}

// Verdict says what kind of result there is.
type Verdict int

// The verdicts. A formula that is Refuted or Satisfiable was solved on the way.
const (
	CannotTell Verdict = iota
	Predicted
	// AtLeast has only Low.
	AtLeast
	// Answered says that all given cubes were solved.
	Answered
	Refuted
	Satisfiable
)

// Result is an estimate. Times are in CPU seconds.
type Result struct {
	Verdict Verdict
	// Doubt says why the verdict is CannotTell or AtLeast.
	Doubt  string
	Method engine.Method
	// Seconds is the prediction, or what it took to solve the formula.
	Seconds, Low, High float64
	// Cubes were solved, each about Size of the tree.
	Cubes int
	Size  float64
	// Given counts the cubes of the input. If it has any, those are sampled in place of a tree.
	Given int
}

const (
	// The budget is divided into parts: for plain search, and for the cube of one probe.
	searchParts, cubeParts = 8, 64
	// A cube gets this many times what it should take.
	patienceFactor = 4
	goldenRatio    = 0.6180339887498949
)

// Run estimates f.
func Run(ctx context.Context, f *cnf.Formula, o Options) (Result, error) {
	began := o.Clock(0)
	tuned := tuning.Default()
	base, err := engine.Simplify(ctx, f, engine.SimplifyOptions{Tuning: tuned, NoNewVars: true, BreakSymmetry: true})
	if ctx.Err() != nil {
		return Result{Doubt: "the time ended while the formula was simplified"}, nil
	} else if err != nil {
		return Result{}, err
	}
	p := &prober{
		task:  engine.Task{Setup: engine.Setup{Base: base.Formula, Tuning: &tuned, Seed: o.Seed}},
		clock: o.Clock, random: rand.New(rand.NewPCG(o.Seed, 0)),
	}
	prepared := p.now() - began
	result, err := p.estimate(ctx, o.Method, o.Budget-prepared)
	switch spent := (p.now() - began).Seconds(); {
	case errors.Is(err, errRefuted):
		return Result{Verdict: Refuted, Seconds: spent}, nil
	case errors.Is(err, errSatisfied):
		if _, number := base.Extend(p.model).Violated(f); number != 0 {
			return Result{}, fmt.Errorf("internal error: the model that was found violates clause %d of the input; please report this", number)
		}
		return Result{Verdict: Satisfiable, Seconds: spent}, nil
	}
	return result.after(prepared.Seconds()), nil
}

// after adds the time of simplifying.
func (r Result) after(seconds float64) Result {
	r.Seconds, r.Low, r.High = r.Seconds+seconds, r.Low+seconds, r.High+seconds
	return r
}

// estimate searches for a while, which settles easy formulas and tells the kind of the others, and then samples.
func (p *prober) estimate(ctx context.Context, method engine.Method, budget time.Duration) (Result, error) {
	deadline := p.now() + budget
	search, outcome := p.run(ctx, p.task, sliceTicks, budget/searchParts)
	switch {
	case outcome == engine.Refuted:
		return Result{}, errRefuted
	case outcome == engine.Satisfied:
		return Result{}, errSatisfied
	case method != engine.Search:
		p.task.Method = method
	case search.Signs().Walking:
		p.task.Method = engine.March
	default:
		p.task.Method = engine.Conquer
	}
	s, err := p.sample(ctx, budget/cubeParts, deadline)
	result := s.judge()
	if errors.Is(err, errStuck) {
		result = s.lowerBound(err.Error())
	}
	result.Method = p.task.Method
	return result, err
}

// sample probes until the deadline, at cubes that should take about each.
func (p *prober) sample(ctx context.Context, each, deadline time.Duration) (*samples, error) {
	// The first probe tries cubes of all sizes from the root down, which overstates the time. It only finds the size.
	s := &samples{}
	pilot, err := p.probe(ctx, p.random.Float64(), 1, each)
	s.pilot, s.size = pilot.seconds, sizeFor(each.Seconds(), pilot.seconds)
	// Steps of the golden ratio spread any number of points evenly, so no part of the tree is left out.
	for point := p.random.Float64(); err == nil && p.now() < deadline; point = math.Mod(point+goldenRatio, 1) {
		var w *walk
		if w, err = p.probe(ctx, point, s.size, patienceFactor*each); err != nil {
			s.addUnfinished(w.seconds)
		} else {
			s.add(w.seconds, each.Seconds())
		}
	}
	return s, err
}
