package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/system/output"
)

var cubeCommand = cli.Command{
	Name:    "cube",
	Summary: "split a formula into cubes, for other solvers",
	Usage:   []string{"[-split-depth D | -cubes N] [flags] FORMULA"},
	About: `Splits a formula by lookahead, and writes it with its cubes as iCNF. The cubes
cover the whole space. Without -split-depth or -cubes, a cube ends where what is
left looks easy. FORMULA may be - for standard input.`,
	Examples: []string{"lasolve cube -cubes 1000 -o f.icnf f.cnf"},
	Define: func(flags *cli.Flags) cli.Run {
		var c cubing
		flags.Func("split-depth", "put at most `D` decisions in a cube", setPositive(&c.splitter.Depth))
		flags.Func("cubes", "make at most `N` cubes", setPositive(&c.splitter.MaxCubes))
		flags.Func("split-vars", splitVarsHelp, setSplitVars(&c.splitVars))
		flags.BoolVar(&c.relaxed, "relaxed", false, relaxedHelp)
		flags.StringVar(&c.output, "o", "-", outputHelp)
		return c.run
	},
}

type cubing struct {
	splitter  engine.Splitter
	splitVars func(vars int) ([]cnf.Var, error)
	relaxed   bool
	output    string
}

func (c *cubing) run(operands []string) (int, error) {
	switch {
	case len(operands) != 1:
		return 1, errors.New("name one formula, as in: lasolve cube -o f.icnf f.cnf; see lasolve cube -help")
	case c.splitter.Depth > 0 && c.splitter.MaxCubes > 0:
		return 1, errors.New("give either -split-depth or -cubes, not both")
	}
	files := output.NewSet(operands[0])
	out, err := openFormula(files, c.output)
	if err != nil {
		return 1, err
	}
	return 0, produce(files, func() error { return c.split(operands[0], out) })
}

func (c *cubing) split(path string, out io.Writer) error {
	input, err := readPlainFormula(path, c.relaxed)
	if err != nil {
		return err
	}
	if c.splitVars != nil {
		if c.splitter.Vars, err = c.splitVars(input.Vars); err != nil {
			return err
		}
	}
	cubes, err := c.splitter.Cubes(input)
	if err != nil {
		return err
	}
	return writeICNF(out, input, cubes)
}

func setPositive(field *int) func(string) error {
	return func(text string) (err error) {
		*field, err = strconv.Atoi(text)
		if err != nil || *field < 1 {
			return errors.New("want a whole number from 1 up")
		}
		return nil
	}
}

// losesVariables reports whether the clauses alone would have shorter models. With an empty clause there are none.
func losesVariables(f *cnf.Formula) bool {
	for clause := range f.Clauses() {
		if len(clause) == 0 || slices.ContainsFunc(clause, func(l cnf.Lit) bool { return int(l.Var()) == f.Vars }) {
			return false
		}
	}
	return f.Vars > 0
}

func writeICNF(w io.Writer, f *cnf.Formula, cubes iter.Seq[[]cnf.Lit]) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString("p inccnf\n") // The writer keeps its first error.
	writeLines := func(prefix string, lines iter.Seq[[]cnf.Lit]) error {
		for lits := range lines {
			line := append(out.AvailableBuffer(), prefix...)
			for _, l := range lits {
				line = append(strconv.AppendInt(line, int64(l.Int()), 10), ' ')
			}
			if _, err := out.Write(append(line, "0\n"...)); err != nil {
				return err
			}
		}
		return out.Flush()
	}
	if err := writeLines("", f.Clauses()); err != nil {
		return err
	}
	// The header of iCNF has no count of variables. A tautology keeps those that no clause uses in the models.
	if last := cnf.Var(f.Vars); losesVariables(f) {
		fmt.Fprintf(out, "%v %v 0\n", last.Pos(), last.Neg())
	}
	return writeLines("a ", cubes)
}
