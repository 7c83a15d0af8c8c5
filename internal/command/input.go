package command

import (
	"errors"
	"fmt"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/system/machine"
)

func (c *Config) readOptions(warn func(message string)) cnf.ReadOptions {
	// A literal takes about this many bytes in the master, and again in the one incarnation that a run needs.
	const bytesPerLiteral = 8
	return cnf.ReadOptions{
		Relaxed: c.Relaxed, Warn: warn, Cubes: true, Show: c.wanted() != engine.OneModel && c.Project == nil,
		Counting: c.wanted() != engine.OneModel, MaxLiterals: int(machine.Memory() / bytesPerLiteral / 2),
	}
}

// ReadInput reads the formula with its cubes, and holds the questions against it.
func (c *Config) ReadInput(warn func(message string)) (*cnf.Input, error) {
	return c.readInput(c.readOptions(warn))
}

func (c *Config) readInput(options cnf.ReadOptions) (*cnf.Input, error) {
	input, err := cnf.ReadFile(c.Path, options)
	options.Weights = false
	if err == nil && c.CubesPath != "" {
		err = addCubes(input, c.CubesPath, options)
	}
	if err == nil {
		err = c.fitQuestions(input)
	}
	return input, err
}

func (v *invocation) readFormula() (*cnf.Input, error) {
	if v.OtherPath == "" {
		options := v.readOptions(v.warn)
		// A count takes "p wcnf" for the header of a weighted count, which it refuses.
		options.Weights, options.Lines, options.Cubes = v.wanted() == engine.OneModel, v.Explain, !v.Explain
		return v.readInput(options)
	}
	m, err := v.readMiter(v.readOptions(nil))
	if err != nil {
		return nil, err
	}
	v.locked(func() { v.miter = m })
	return &cnf.Input{Formula: m.Formula}, nil
}

func (v *invocation) read() (*cnf.Input, error) {
	input, err := v.readFormula()
	if err == nil && v.SplitVars != nil {
		v.Options.SplitVars, err = v.SplitVars(input.Vars)
	}
	if err != nil {
		return nil, err
	}
	size := size{Variables: input.Vars, Clauses: input.Len()}
	v.locked(func() { v.stats.Input, v.stats.Seconds.Parse = size, time.Since(v.start).Seconds() })
	v.comment("lasolve %s: %s with %d incarnations", v.Version, string(v.Options.Strategy), v.Options.Incarnations)
	v.comment("read %d variables and %d clauses in %.2f s", size.Variables, size.Clauses, time.Since(v.start).Seconds())
	if len(input.Constraints) > 0 {
		v.comment("%d of the variables and %d of the clauses encode %d constraints", size.Variables-input.Written().Vars, size.Clauses-input.Written().Len(), len(input.Constraints))
	}
	return input, nil
}

func addCubes(input *cnf.Input, path string, options cnf.ReadOptions) error {
	bare, err := cnf.ReadFile(path, options)
	switch {
	case err != nil:
		return err
	case len(input.Cubes) > 0:
		return errors.New("the formula has cubes of its own; leave out -cubes-file")
	case len(bare.Lits) > 0 || len(bare.Cubes) == 0:
		return fmt.Errorf("%s: -cubes-file takes a file of only \"a\" lines; to solve a file with clauses, name it as the formula", path)
	}
	for _, cube := range bare.Cubes {
		for _, l := range cube.Lits {
			if int(l.Var()) > input.Vars {
				return fmt.Errorf("%s:%d: literal %v is out of range; the formula has %d variables", path, cube.Line, l, input.Vars)
			}
		}
		cube.Prefix = len(input.Lits)
		input.Cubes = append(input.Cubes, cube)
	}
	return nil
}
