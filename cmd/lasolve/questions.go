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
		c.MaxModels, err = strconv.ParseInt(text, 10, 64)
		if err != nil || c.MaxModels < 1 {
			return errors.New("want a whole number from 1 to 9223372036854775807")
		}
		return nil
	})
	flags.BoolVar(&c.EveryModel, "every-model", false, "with WCNF or OPB, print each better model")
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
	wantsAll := c.All || c.Count
	for _, clash := range []struct {
		given  bool
		reason string
	}{
		{c.All && c.Count, "choose one of -all and -count; -all ends with the count too"},
		{!wantsAll && c.Project != nil, "-project needs -all or -count"},
		{!wantsAll && c.MaxModels > 0, "-max-models needs -all or -count"},
		{c.EveryModel && (wantsAll || c.Stream), "-every-model is for WCNF and OPB, and cannot go with -all, -count or -stream"},
		{!c.Stream && c.QuestionTimeout > 0, "-question-timeout needs -stream; for one question, use -timeout"},
		{wantsAll && (c.ProofPath != "" || c.Check), "-all and -count cannot go with -proof or -check, since a proof shows only that there is no model"},
		{wantsAll && c.SplitVars != nil, "-all and -count cannot go with -split-vars, since they split on the variables of -project"},
		{c.All && !c.NoModel && c.Options.Checkpointed, "-all cannot go with -checkpoint, since a resumed run would print some models again; -count can"},
		{c.Stream && (c.CubesPath != "" || c.SplitVars != nil), "-stream cannot go with -cubes-file or -split-vars, which are about one formula"},
		{c.Stream && c.Options.Checkpointed && (c.ProofPath != "" || wantsAll), "the checkpoint of -stream keeps only single answers, so it cannot go with -proof, -all or -count"},
	} {
		if clash.given {
			return errors.New(clash.reason)
		}
	}
	return nil
}
