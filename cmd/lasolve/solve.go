package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/system/output"
)

var solveCommand = cli.Command{
	Name:    "lasolve",
	Summary: "solve a SAT formula on many cores",
	Usage:   []string{"[flags] [CNF [PROOF]]", "COMMAND -help"},
	About: `Solves DIMACS, iCNF, AIGER, WCNF or OPB, plain or compressed, from CNF or standard input.
Exits with 10 if satisfiable, 20 if not, 30 if optimal, 0 if unknown, 11 after a partial count, and 1 on an error.
LASOLVE_NP is the default of -np, and LASOLVE_FLAGS has flags to put first.`,
	Examples:    []string{"lasolve generate queens 8 | lasolve", "lasolve -np 16 -timeout 90s -proof p.drat f.cnf.xz"},
	Environment: []cli.Variable{{Name: "LASOLVE_NP", Flag: "np"}, {Name: "LASOLVE_FLAGS"}},
	Define:      defineSolve,
	Subcommands: subcommands,
}

func defineSolve(flags *cli.Flags) cli.Run {
	c := newConfig()
	flags.Group("Search")
	c.Options.RegisterStrategy(flags.FlagSet)
	registerLimits(flags, c)
	flags.Func("split-vars", splitVarsHelp, setSplitVars(&c.SplitVars))
	flags.StringVar(&c.CubesPath, "cubes-file", "", "conquer the cubes of `FILE`, as march_cu writes them")
	flags.BoolVar(&c.Stream, "stream", false, "read iCNF from a pipe, and answer each a line as soon as it has come")
	flags.Time(&c.QuestionTimeout, "question-timeout", "with -stream, give up a question after this `time`, and go on to the next")
	flags.BoolVar(&c.Relaxed, "relaxed", false, relaxedHelp)

	registerOutputFlags(flags, c)

	flags.Group("Proofs")
	flags.StringVar(&c.ProofPath, "proof", "", "write a proof to `FILE`; .gz, .xz or .zst compresses it")
	flags.Func("proof-format", "write the proof in this `format`: drat, the default; lrat, quick to check; or sr, far shorter where symmetries are broken", func(format string) error {
		c.ProofFormat = command.ProofFormat(format)
		if !slices.Contains([]command.ProofFormat{command.DRAT, command.LRAT, command.SR}, c.ProofFormat) {
			return errors.New("want drat, lrat or sr")
		}
		return nil
	})
	flags.BoolVar(&c.ProofText, "proof-text", false, "write the proof as text, not binary")
	flags.BoolVar(&c.ProofPlain, "proof-plain", false, "use no technique that needs a new variable in the proof")
	registerCheckFlags(flags, c)

	flags.Group("Models and assumptions")
	registerQuestionFlags(flags.FlagSet, c)

	flags.Group("Cores and machines")
	registerClusterFlags(flags, c)

	flags.Group("Checkpoints")
	registerCheckpointFlags(flags.FlagSet, c)

	others := compatible{flags: flags}
	flags.Spellings("As in Kissat, CaDiCaL and gimsatul (the man page has their meanings)")
	others.register(c)

	flags.Group("Tuning")
	for _, topic := range tuning.Topics {
		flags.Tuning(string(topic))
		c.Options.Register(flags.FlagSet, topic)
	}
	shrink := flags.Lookup("shrink")
	shrink.Value = levels{shrink.Value}
	flags.Tuning("Processes")
	flags.Func("incarnation", "start this `program`, a build of cmd/incarnation, in place of lasolve's own binary", func(path string) error {
		c.Incarnation = []string{path}
		return nil
	})
	return func(files []string) (int, error) { return runSolve(c, &others, files) }
}

func newConfig() *command.Config {
	return &command.Config{Options: options.Default(), Stdout: output.Stdout, Warn: warn, Version: cli.Version()}
}

func registerLimits(flags *cli.Flags, c *command.Config) {
	flags.Time(&c.Timeout, "timeout", "give up after this `time`, such as 90s or 2h")
	flags.Uint64Var(&c.Options.Seed, "seed", 0, "vary the search by `N`")
}

func registerOutputFlags(flags *cli.Flags, c *command.Config) {
	flags.Group("Output")
	flags.BoolVar(&c.NoModel, "no-model", false, "print no v lines")
	flags.BoolVar(&c.Quiet, "quiet", false, "print no progress or statistics")
	flags.StringVar(&c.StatsPath, "stats", "", "write statistics to `FILE`, as JSON")
	registerWatchFlags(flags.FlagSet, c)
}

func registerCheckFlags(flags *cli.Flags, c *command.Config) {
	flags.BoolVar(&c.Check, "check", false, "check each step beside the search, and answer only if all hold")
	flags.BoolVar(&c.TrustJoiners, "trust-joiners", false, "with -check, leave each machine to check its own steps")
}

func runSolve(c *command.Config, others *compatible, files []string) (int, error) {
	if err := takeOperands(c, files); err != nil {
		return 1, err
	}
	if err := cmp.Or(others.apply(c), completeConfig(c)); err != nil {
		return 1, err
	}
	code, err := command.Run(*c)
	if len(files) == 0 && err != nil && strings.HasSuffix(err.Error(), "standard input: the file is empty") {
		err = errors.New("standard input is empty; " + nameAFormula)
	}
	return code, err
}

func completeConfig(c *command.Config) error {
	switch {
	case c.ProofText && c.ProofPath == "":
		return errors.New("-proof-text needs -proof FILE")
	case c.ProofPlain && c.ProofPath == "":
		return errors.New("-proof-plain needs -proof FILE")
	case c.ProofPath == "" && (c.ProofFormat == command.LRAT || c.ProofFormat == command.SR && !c.Check):
		return fmt.Errorf("-proof-format %s needs -proof FILE", c.ProofFormat)
	case c.TrustJoiners && !c.Check:
		return errors.New("-trust-joiners needs -check")
	case c.ProofPlain && c.Options.Strategy != options.Auto && c.Options.Strategy != options.Portfolio:
		return fmt.Errorf("-proof-plain, --plain and --lrat cannot go with -strategy %s, whose tree takes new variables; use auto or portfolio", c.Options.Strategy)
	case c.Path == "-" && c.CubesPath == "-":
		return errors.New("the formula and the cubes cannot both come from standard input")
	}
	return cmp.Or(completeCluster(c), completeCheckpoint(c), completeQuestions(c), completeWatch(c))
}
