package engine

import (
	"fmt"
	"iter"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/lookahead"
	"github.com/lasolve/lasolve/engine/tuning"
)

// Splitter cuts a formula into cubes by lookahead. The zero value ends a cube
// where what is left looks easy for CDCL. Depth or MaxCubes replaces that rule.
type Splitter struct {
	// Depth, if positive, is the most decisions in a cube.
	Depth int
	// MaxCubes, if positive, is the most cubes.
	MaxCubes int
	// Vars, if not nil, are the only variables that cubes may have.
	Vars []cnf.Var
}

// Cubes returns the cubes of f. Every assignment satisfies exactly one of them,
// so those that lookahead refutes itself are included. They are made as they are
// asked for, and f must not change meanwhile.
func (s Splitter) Cubes(f *cnf.Formula) (iter.Seq[[]cnf.Lit], error) {
	if s.Depth < 0 || s.MaxCubes < 0 {
		return nil, fmt.Errorf("a depth of %d and %d cubes: neither may be negative", s.Depth, s.MaxCubes)
	}
	for _, v := range s.Vars {
		if v == 0 || int64(v) > int64(f.Vars) {
			return nil, fmt.Errorf("split variable %d is not among the formula's %d", v, f.Vars)
		}
	}
	t := tuning.Default()
	t.SplitDepth = s.Depth
	return func(yield func([]cnf.Lit) bool) {
		problem, names := s.denseProblem(f)
		for cube := range lookahead.Cubes(problem, lookahead.Cube(&t), s.MaxCubes) {
			for i, l := range cube {
				cube[i] = l.On(names(l.Var()))
			}
			if !yield(cube) {
				return
			}
		}
	}, nil
}

// denseProblem renumbers a formula that leaves most variables unused, for
// lookahead takes memory for each. names gives a variable's number in f.
func (s Splitter) denseProblem(f *cnf.Formula) (problem lookahead.Problem, names func(cnf.Var) cnf.Var) {
	if f.Vars <= len(f.Lits) {
		return lookahead.Problem{Formula: f, Allowed: s.Vars}, func(v cnf.Var) cnf.Var { return v }
	}
	var numbers userNames
	for i, v := range numbers.meet(f.Lits) {
		numbers.bind(v, cnf.Var(i+1))
	}
	problem.Formula = &cnf.Formula{Vars: len(numbers.met), Lits: numbers.appendOuter(nil, f.Lits)}
	// Lookahead never decides on the variable 0, which stands for the unused ones.
	problem.Allowed = slices.Clone(s.Vars)
	for i, v := range s.Vars {
		problem.Allowed[i] = numbers.outer(v)
	}
	return problem, func(v cnf.Var) cnf.Var { return numbers.users[v] }
}
