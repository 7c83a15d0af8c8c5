package estimate

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/tuning"
)

// RunCubes estimates the time of answering each cube of an input. As a run does, it solves them by CDCL.
func RunCubes(ctx context.Context, input *cnf.Input, o Options) (Result, error) {
	// A cube that outlasts this part of the budget is left unfinished, so that others get their turn.
	const patienceParts = 4
	p := &prober{task: engine.Task{Setup: engine.Setup{Tuning: new(tuning.Default()), Seed: o.Seed}}, clock: o.Clock}
	var base *cubesBase
	var s samples
	began, total, finished := p.now(), len(input.Cubes), 0
	var preparing float64
	for _, i := range rand.New(rand.NewPCG(o.Seed, 0)).Perm(total) {
		cube, start := input.Cubes[i], p.now()
		if ctx.Err() != nil || start-began >= o.Budget {
			break
		}
		if base == nil || base.prefix != cube.Prefix {
			var err error
			base, err = simplifyForCubes(ctx, input, cube.Prefix)
			if ctx.Err() != nil {
				break
			} else if err != nil {
				return Result{}, err
			}
			// A run simplifies once.
			preparing, start = max(preparing, (p.now()-start).Seconds()), p.now()
		}
		task := p.task
		task.Base, task.Path = base.Formula, []engine.Edge{base.edgeTo(cube.Lits)}
		if _, outcome := p.run(ctx, task, sliceTicks, o.Budget/patienceParts); outcome != engine.Open {
			finished++
		} else if ctx.Err() != nil && finished > 0 && float64(total)*(p.now()-start).Seconds() <= s.mean() {
			break // The end of the budget says nothing about this cube.
		}
		s.add(float64(total)*(p.now()-start).Seconds(), 0)
	}
	result := s.judge()
	if finished == total {
		result = Result{Verdict: Answered, Seconds: s.mean()}
	} else if open := len(s.seconds) - finished; open > 1 || open == 1 && ctx.Err() == nil {
		result = s.lowerBound(fmt.Sprintf("%d of the %d cubes that were tried are not solved", open, len(s.seconds)))
	}
	result.Given = total
	return result.after(preparing), nil
}

// cubesBase is the simplified form of the clauses up to prefix.
type cubesBase struct {
	*engine.Base
	prefix  int
	numbers map[cnf.Var]cnf.Var
}

func simplifyForCubes(ctx context.Context, input *cnf.Input, prefix int) (*cubesBase, error) {
	o := engine.SimplifyOptions{Tuning: tuning.Default(), BreakSymmetry: !input.Incremental}
	for _, cube := range input.Cubes {
		for _, l := range cube.Lits {
			o.Frozen = append(o.Frozen, l.Var())
		}
	}
	base, err := engine.Simplify(ctx, &cnf.Formula{Vars: input.Vars, Lits: input.Lits[:prefix]}, o)
	if err != nil {
		return nil, err
	}
	b := &cubesBase{Base: base, prefix: prefix, numbers: map[cnf.Var]cnf.Var{}}
	for v, name := range base.Names {
		b.numbers[name] = cnf.Var(v)
	}
	return b, nil
}

func (b *cubesBase) edgeTo(cube []cnf.Lit) engine.Edge {
	renamed := make([]cnf.Lit, len(cube))
	for i, l := range cube {
		renamed[i] = l.On(b.numbers[l.Var()])
	}
	return engine.Edge{Constraints: *literals.AsUnits(&cnf.Formula{}, renamed)}
}
