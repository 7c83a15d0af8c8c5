package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/atomicfile"
	"github.com/lasolve/lasolve/internal/cli"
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
		output := flags.String("o", "-", outputHelp)
		mapPath := flags.String("map", "", "write what lasolve extend needs to `FILE`")
		relaxed := flags.Bool("relaxed", false, relaxedHelp)
		flags.Tuning("Techniques")
		options := engine.DefaultSimplifyOptions()
		options.Register(flags.FlagSet)
		return func(files []string) (int, error) { return runSimplify(files, *output, *mapPath, *relaxed, options) }
	},
}

func runSimplify(files []string, output, mapPath string, relaxed bool, options engine.SimplifyOptions) (int, error) {
	switch {
	case len(files) != 1:
		return 1, errors.New("simplify takes one formula; see lasolve simplify -help")
	case mapPath == "-":
		return 1, errors.New("-map takes a file, not standard output")
	case output == "-":
		output = ""
	}
	if err := cmp.Or(refuseOverwrite("-o", output, files[0], mapPath), refuseOverwrite("-map", mapPath, files[0])); err != nil {
		return 1, err
	}
	f, err := readPlainFormula(files[0], relaxed)
	if err != nil {
		return 1, err
	}
	base, err := engine.Simplify(context.Background(), f, options)
	if err != nil {
		return 1, err
	}
	if err := writeSimplified(f, base, output, mapPath); err != nil {
		return 1, err
	}
	fmt.Fprintf(os.Stderr, "lasolve: %d variables and %d clauses became %d and %d\n", f.Vars, f.Len(), base.Formula.Vars, base.Formula.Len())
	return 0, nil
}

// writeSimplified writes both files before it names either, so that a failure
// does not leave a new formula beside an old map.
func writeSimplified(input *cnf.Formula, base *engine.Base, output, mapPath string) error {
	if mapPath == "" {
		return writeFormula(output, &base.Formula)
	}
	return atomicfile.Write(mapPath, func(w io.Writer) error {
		if _, err := engine.NewMap(input, base).WriteTo(w); err != nil {
			return err
		}
		return writeFormula(output, &base.Formula)
	})
}
