package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/estimate"
)

var estimateCommand = cli.Command{
	Name:    "estimate",
	Summary: "predict the CPU time of a run by sampling cubes",
	Usage:   []string{"[flags] FORMULA"},
	About: `Solves cubes that are drawn at random from lookahead's tree, on one core, and predicts the CPU time
that -strategy cube or march needs to refute them all. It gives an interval, or else a lower bound.
A satisfiable formula may take much less. If cubes are given, it samples those.`,
	Examples: []string{"lasolve estimate f.cnf", "lasolve estimate -timeout 10m -strategy cube f.cnf"},
	Define:   defineEstimate,
}

func defineEstimate(flags *cli.Flags) cli.Run {
	options := estimate.Options{Budget: 20 * time.Second, Clock: func(int64) time.Duration { return machine.CPUTime() }}
	flags.Func("timeout", "sample for this `TIME` (default 20s)", func(text string) (err error) {
		options.Budget, err = cli.ParseDuration(text)
		if err == nil && options.Budget <= 0 {
			return errors.New("want more than no time")
		}
		return err
	})
	flags.Func("strategy", "predict for `NAME`, cube or march (default: by the formula)", func(name string) error {
		var known bool
		options.Method, known = map[string]engine.Method{"cube": engine.Conquer, "march": engine.March}[name]
		if !known {
			return errors.New("want cube or march; the other strategies have no tree to sample")
		}
		return nil
	})
	flags.Uint64Var(&options.Seed, "seed", 0, "draw other cubes, by the seed `N`")
	c := &command.Config{}
	flags.BoolVar(&c.Relaxed, "relaxed", false, relaxedHelp)
	flags.StringVar(&c.CubesPath, "cubes-file", "", "sample the cubes of `FILE`, as march_cu writes them")
	flags.Func("assume", "predict with these `LITERALS` true, as in '3 -7'", appendLiterals(&c.Assumed))
	return func(operands []string) (int, error) {
		if len(operands) != 1 {
			return 1, errors.New("name one formula, as in: lasolve estimate f.cnf")
		}
		c.Path = operands[0]
		result, err := estimateFile(c, options)
		if err == nil {
			_, err = fmt.Fprint(output.Stdout, result)
		}
		return 0, err
	}
}

// estimateFile ends with the budget or a signal, even if the input stalls.
func estimateFile(c *command.Config, options estimate.Options) (estimate.Result, error) {
	if err := output.NewSet(c.Path, c.CubesPath).AnswerOnStdout(); err != nil {
		return estimate.Result{}, err
	}
	interrupt.After(options.Budget)
	results, failures := make(chan estimate.Result, 1), make(chan error, 1)
	go func() {
		var result estimate.Result
		input, err := c.ReadInput(warn)
		if err == nil && len(input.Cubes) > 0 {
			for i, cube := range input.Cubes {
				input.Cubes[i].Lits = slices.Concat(cube.Lits, c.Assumed)
			}
			result, err = estimate.RunCubes(interrupt.Context(), input, options)
		} else if err == nil {
			result, err = estimate.Run(interrupt.Context(), literals.AsUnits(&input.Formula, c.Assumed), options)
		}
		if err != nil {
			failures <- err
		} else {
			results <- result
		}
	}()
	select {
	case result := <-results:
		return result, nil
	case err := <-failures:
		return estimate.Result{}, err
	case <-interrupt.Overdue():
		return estimate.Result{Doubt: "the time ended while the formula was read or loaded"}, nil
	}
}
