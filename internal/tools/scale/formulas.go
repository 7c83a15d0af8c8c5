package main

// A benchmark needs many formulas of a few seconds. Shuffling makes several of one, and a cube makes a hard one short.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
)

// cutMark ends the part of a file's name that all formulas of one origin share.
const cutMark = "@"

// shuffled moves each variable and clause a short way only, since real formulas have an order, which solvers gain by.
func shuffled(f *cnf.Formula, seed int) *cnf.Formula {
	const reach = 16
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	names := make([]cnf.Var, f.Vars)
	for i := range names {
		names[i] = cnf.Var(i + 1)
	}
	for near := range slices.Chunk(names, reach) {
		random.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
	}
	result := &cnf.Formula{Vars: f.Vars, Lits: make([]cnf.Lit, 0, len(f.Lits))}
	for near := range slices.Chunk(slices.Collect(f.Clauses()), reach) {
		for _, i := range random.Perm(len(near)) {
			for _, l := range near[i] {
				result.Lits = append(result.Lits, l.On(names[l.Var()-1]))
			}
			result.Add()
		}
	}
	return result
}

func (p *predictor) cutToFile(path string, f *cnf.Formula, o *options.Options) error {
	part, err := p.cut(f, o)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(cnf.Write(file, part), file.Close())
}

// cut finds by bisection how many of the most active literals must be units for f to take a quarter of the limit to all of it.
func (p *predictor) cut(f *cnf.Formula, o *options.Options) (*cnf.Formula, error) {
	const longest = 512
	cube, err := activeLiterals(f, o)
	for short, long := -1, min(len(cube), longest)+1; err == nil && short+1 < long; {
		size := (short + long) / 2
		part := literals.AsUnits(f, cube[:size])
		var got *prediction
		switch got, err = p.predict(&cnf.Input{Formula: *part}, o); {
		case got.status == run.Unknown:
			short = size
		case 4*(got.serial+got.Now) < p.limit:
			long = size
		default:
			return part, err
		}
	}
	return nil, cmp.Or(err, errors.New("no cube fits the time; try another shuffle"))
}

// activeLiterals lists the variables by their activity after a short search, each in its phase.
func activeLiterals(f *cnf.Formula, o *options.Options) ([]cnf.Lit, error) {
	base, err := engine.Simplify(context.Background(), f, engine.SimplifyOptions{Tuning: o.Tuning, NoNewVars: true})
	if err != nil {
		return nil, err
	}
	job := engine.NewJob(engine.Task{Setup: engine.Setup{Base: base.Formula, Tuning: &o.Tuning}})
	_, err = job.Run(o.WarmUpTicks)
	active := job.Snapshot()
	for i, l := range active {
		active[i] = l.On(base.Names[l.Var()])
	}
	return active, err
}
