package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/solveroutput"
)

var extendCommand = cli.Command{
	Name:    "extend",
	Summary: "turn a model of a simplified formula into one of the original",
	Usage:   []string{"-map FILE [FORMULA] SOLVER-OUTPUT"},
	About: `Turns a solver's answer for the output of lasolve simplify into an answer for the
original formula. Given that FORMULA too, it checks the map and the model against
it. One file may be - for standard input. Exits with 10 if satisfiable, 20 if
unsatisfiable, 0 if unknown, and 1 on an error.`,
	Examples: []string{"kissat g.cnf | lasolve extend -map g.map f.cnf -"},
	Define: func(flags *cli.Flags) cli.Run {
		mapPath := flags.String("map", "", "the `FILE` that lasolve simplify -map has written")
		relaxed := flags.Bool("relaxed", false, relaxedHelp)
		return func(files []string) (int, error) { return runExtend(files, *mapPath, *relaxed) }
	},
}

func runExtend(files []string, mapPath string, relaxed bool) (int, error) {
	switch {
	case mapPath == "" || len(files) < 1 || len(files) > 2:
		return 1, errors.New("extend takes -map MAP, the original formula if you like, and a solver's output; see lasolve extend -help")
	case len(files) == 2 && files[0] == "-" && files[1] == "-", mapPath == "-" && (files[0] == "-" || files[len(files)-1] == "-"):
		return 1, errors.New("only one file can come from standard input")
	}
	if err := output.NewSet("", append([]string{mapPath}, files...)...).AnswerOnStdout(); err != nil {
		return 1, err
	}
	var answer solveroutput.Output
	var vars int
	err := interrupt.Do(func() (err error) {
		answer, vars, err = extend(files, mapPath, relaxed)
		return err
	})
	if err != nil {
		return 1, err
	}
	code, err := printExtended(answer, vars)
	if err != nil {
		return 1, err
	}
	return code, nil
}

// extend returns the answer for the original formula, and that formula's number of variables.
func extend(files []string, mapPath string, relaxed bool) (answer solveroutput.Output, vars int, err error) {
	m, err := readFrom(mapPath, engine.ReadMap)
	if err != nil {
		return answer, 0, err
	}
	original := &cnf.Formula{}
	if len(files) == 2 {
		original, err = readPlainFormula(files[0], relaxed)
		if err != nil {
			return answer, 0, err
		}
		if !m.MadeFrom(original) {
			return answer, 0, fmt.Errorf("%s was made from another formula than %s", mapPath, files[0])
		}
	}
	vars, baseVars := m.Vars()
	answer, err = readFrom(files[len(files)-1], func(r io.Reader) (solveroutput.Output, error) {
		answer, err := solveroutput.Read(r, baseVars)
		if err != nil || !answer.Sat {
			return answer, err
		}
		answer.Model, err = m.Extend(answer.Model)
		if err != nil {
			err = fmt.Errorf("%w; is it the answer for the formula that was written with %s?", err, mapPath)
		}
		return answer, err
	})
	if err == nil && !answer.Unknown && !answer.Unsat {
		if _, number := answer.Model.Violated(original); number != 0 {
			err = fmt.Errorf("the extended model violates clause %d of the original formula; this is a bug in lasolve", number)
		}
	}
	return answer, vars, err
}

func printExtended(answer solveroutput.Output, vars int) (int, error) {
	switch {
	case answer.Unknown:
		_, err := fmt.Fprintln(output.Stdout, "c the solver found no answer\ns UNKNOWN")
		return 0, err
	case answer.Unsat:
		_, err := fmt.Fprintln(output.Stdout, "c this is the solver's answer, passed on unchecked\ns UNSATISFIABLE")
		return 20, err
	}
	if _, err := fmt.Fprintln(output.Stdout, "s SATISFIABLE"); err != nil {
		return 1, err
	}
	return 10, cnf.WriteModel(output.Stdout, answer.Model, vars)
}
