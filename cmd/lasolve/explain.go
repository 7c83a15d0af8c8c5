package main

import (
	"errors"

	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
)

var explainCommand = cli.Command{
	Name:    "explain",
	Summary: "name the clauses that conflict, or the backbone",
	Usage:   []string{"[flags] FILE"},
	About: `Prints a minimal set of clauses that has no model, by their numbers and lines. It reads CNF, groups of clauses
in GCNF, and the hard part of WCNF or OPB. Stopped early, it prints the smallest such set so far.
Exits with 20 for a minimal core, 21 for one that may not be, 10 if there is a model, 11 for a part of the backbone, 0 if unknown, and 1 on an error.`,
	Examples:    []string{"lasolve generate queens 3 | lasolve explain -", "lasolve explain -backbone f.cnf"},
	Environment: []cli.Variable{{Name: "LASOLVE_NP", Flag: "np"}},
	Define:      defineExplain,
}

func defineExplain(flags *cli.Flags) cli.Run {
	c := newConfig()
	c.Explain = true
	flags.Group("Explanation")
	flags.BoolVar(&c.Backbone, "backbone", false, "if there is a model, list the literals that hold in every model")
	flags.BoolVar(&c.Relaxed, "relaxed", false, relaxedHelp)
	registerLimits(flags, c)
	registerCheckFlags(flags, c)
	registerOutputFlags(flags, c)
	flags.Group("Cores and machines")
	registerClusterFlags(flags, c)
	return func(files []string) (int, error) {
		if len(files) != 1 || files[0] == "" {
			return 1, errors.New("name one formula, or - for standard input; see lasolve explain -help")
		}
		c.Path = files[0]
		if err := completeConfig(c); err != nil {
			return 1, err
		}
		return command.Run(*c)
	}
}
