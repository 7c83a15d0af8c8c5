package main

import (
	"errors"
	"flag"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/command"
)

func registerQuestionFlags(flags *flag.FlagSet, c *command.Config) {
	flags.BoolVar(&c.All, "all", false, "list every model")
	flags.BoolVar(&c.Count, "count", false, "count the models")
	flags.Func("project", "with -all or -count, tell models apart only by the variables in `LIST`, as in 1-81,305", func(text string) error {
		c.Project = func(vars int) ([]cnf.Var, error) { return parseVarRanges("-project", text, vars) }
		return nil
	})
	flags.Func("max-models", "with -all or -count, stop after `N` models", func(text string) (err error) {
		if c.MaxModels, err = strconv.ParseInt(text, 10, 64); err != nil || c.MaxModels < 1 {
			return errors.New("want a whole number from 1 to 9223372036854775807")
		}
		return nil
	})
	flags.Func("assume", "solve with these `LITERALS` true, as in '3 -7'", appendLiterals(&c.Assumed))
}

func appendLiterals(field *[]cnf.Lit) func(string) error {
	return func(text string) error {
		lits, err := parseLiterals(text)
		*field = append(*field, lits...)
		return err
	}
}

// parseLiterals takes blanks or commas between the literals, and a closing 0.
func parseLiterals(text string) (lits []cnf.Lit, err error) {
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	for i, word := range words {
		switch n, err := strconv.Atoi(word); {
		case err != nil || n < -cnf.MaxVars || n > cnf.MaxVars || n == 0 && i < len(words)-1:
			return nil, fmt.Errorf("%.40q is no literal; write them as in '3 -7'", word)
		case n != 0:
			lits = append(lits, cnf.FromInt(n))
		}
	}
	return lits, nil
}

func completeQuestions(c *command.Config) error {
	var question, instead string
	switch {
	case c.All && c.Count:
		return errors.New("choose one of -all and -count; -all ends with the count too")
	case c.All:
		question = "-all"
	case c.Count:
		question = "-count"
	case c.Project != nil:
		return errors.New("-project needs -all or -count")
	case c.MaxModels > 0:
		return errors.New("-max-models needs -all or -count")
	case len(c.Assumed) > 0:
		question, instead = "-assume", "; for that, add the assumptions to the file as unit clauses"
	default:
		return nil
	}
	switch {
	case (c.All || c.Count) && (c.ProofPath != "" || c.Check):
		return fmt.Errorf("%s cannot go with -proof or -check, since a proof shows only that there is no model", question)
	case c.Options.Checkpointed && c.All && !c.NoModel:
		return errors.New("-all cannot go with -checkpoint, since a resumed run would print some models again; -count can")
	case c.SplitVars != nil:
		return fmt.Errorf("%s cannot go with -split-vars%s", question, instead)
	}
	return nil
}

func checkStream(c *command.Config) error {
	if !c.Stream {
		return nil
	}
	for _, other := range []struct {
		flags string
		given bool
	}{
		{"-all or -count", c.All || c.Count}, {"-assume", len(c.Assumed) > 0}, {"-cubes-file", c.CubesPath != ""}, {"-split-vars", c.SplitVars != nil},
		{"-proof", c.ProofPath != ""}, {"-checkpoint", c.CheckpointPath != ""},
	} {
		if other.given {
			return fmt.Errorf("-stream asks many questions about a formula that grows, and cannot go with %s", other.flags)
		}
	}
	return nil
}
