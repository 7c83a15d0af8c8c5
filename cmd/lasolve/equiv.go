package main

import (
	"cmp"
	"errors"

	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
)

var equivCommand = cli.Command{
	Name:    "equiv",
	Summary: "check whether two circuits compute the same outputs",
	Usage:   []string{"[flags] AIGER AIGER"},
	About: `Compares two combinational circuits in AIGER. Pins are matched by name, or by position where a file
has no names. If the circuits differ, it prints the outputs that do, and the value of each input.
Exits with 20 if they are equivalent, 10 if they are not, 0 if unknown, and 1 on an error.`,
	Examples:    []string{"lasolve equiv golden.aig optimised.aig"},
	Environment: []cli.Variable{{Name: "LASOLVE_NP", Flag: "np"}},
	Define:      defineEquiv,
}

func defineEquiv(flags *cli.Flags) cli.Run {
	c := newConfig()
	flags.Group("Comparison")
	flags.BoolVar(&c.ByPosition, "by-position", false, "match the pins by their positions, whatever their names")
	registerLimits(flags, c)
	registerCheckFlags(flags, c)
	registerOutputFlags(flags, c)
	flags.Group("Cores and machines")
	registerClusterFlags(flags, c)
	flags.Group("Checkpoints")
	registerCheckpointFlags(flags.FlagSet, c)
	return func(files []string) (int, error) {
		if len(files) != 2 || files[0] == "-" && files[1] == "-" {
			return 1, errors.New("name two circuits, of which one may be - for standard input; see lasolve equiv -help")
		}
		c.Path, c.OtherPath = files[0], cmp.Or(files[1], `""`)
		if err := completeConfig(c); err != nil {
			return 1, err
		}
		return command.Run(*c)
	}
}
