package main

import (
	"errors"
	"fmt"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/output"
)

var simplifyCommand = cli.Command{
	Name:    "simplify",
	Summary: "preprocess a formula, for other solvers",
	Usage:   []string{"[flags] FORMULA"},
	About: `Writes a simplified formula that is satisfiable exactly if FORMULA is. With the
map, lasolve extend turns its models into models of FORMULA. FORMULA may be
compressed, or - for standard input.`,
	Examples: []string{"lasolve simplify -o g.cnf -map g.map f.cnf"},
	Define: func(flags *cli.Flags) cli.Run {
		path := flags.String("o", "-", outputHelp)
		mapPath := flags.String("map", "", "write what lasolve extend needs to `FILE`")
		relaxed := flags.Bool("relaxed", false, relaxedHelp)
		options := engine.SimplifyOptions{Tuning: tuning.Default(), BreakSymmetry: true}
		flags.Tuning(string(tuning.Simplification))
		options.Tuning.Register(flags.FlagSet, tuning.Simplification)
		return func(files []string) (int, error) { return runSimplify(files, *path, *mapPath, *relaxed, options) }
	},
}

func runSimplify(operands []string, path, mapPath string, relaxed bool, options engine.SimplifyOptions) (int, error) {
	if len(operands) != 1 {
		return 1, errors.New("simplify takes one formula; see lasolve simplify -help")
	}
	files := output.NewSet(operands[0])
	out, err := openFormula(files, path)
	if err != nil {
		return 1, err
	}
	mapFile, err := files.Open("-map", mapPath, output.Other)
	if err != nil {
		return 1, err
	}
	var f *cnf.Formula
	var base *engine.Base
	err = produce(files, func() (err error) {
		if f, err = readPlainFormula(operands[0], relaxed); err != nil {
			return err
		}
		if base, err = engine.Simplify(interrupt.Context(), f, options); err != nil {
			return err
		}
		if mapFile != nil {
			if _, err := engine.NewMap(f, base).WriteTo(mapFile); err != nil {
				return err
			}
		}
		return cnf.Write(out, &base.Formula)
	})
	if err != nil {
		return 1, err
	}
	fmt.Fprintf(output.Stderr, "lasolve: %d variables and %d clauses became %d and %d\n", f.Vars, f.Len(), base.Formula.Vars, base.Formula.Len())
	return 0, nil
}
