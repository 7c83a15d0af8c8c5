package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/invocation"
	"github.com/lasolve/lasolve/internal/machine"
	"github.com/lasolve/lasolve/internal/solve"
)

const solveHelp = `Usage: lasolve [flags] FILE     solve DIMACS or iCNF, plain or compressed; - is standard input
       lasolve COMMAND -help    check, cube, experiment, extend, generate, simplify

  -np N             incarnations, one process each (default: the usable cores, here %d)
  -strategy NAME    auto (default), portfolio, pcasso, splitter, march or cube
  -timeout 90s      give up after this long
  -seed N           vary the search
  -proof FILE       write a DRAT proof if unsatisfiable; .gz, .xz or .zst compresses it
  -proof-text       write the proof as text, not binary
  -check            check the proof before answering
  -split-vars LIST  split only on these variables, as in 1-200,305
  -cubes-file FILE  conquer the cubes of this file, as march_cu writes them
  -relaxed          solve a file that has fewer clauses than its header says
  -no-model         print no v lines
  -quiet            print no c lines of progress or statistics
  -stats FILE       write statistics as JSON
  -help-tuning      list the tuning options
  -version

Exits with 10 if satisfiable, 20 if unsatisfiable, 0 if unknown, and 1 on an error.
`

func runSolve(args []string) (int, error) {
	config := invocation.Config{Options: solve.DefaultOptions(), Stdout: os.Stdout, Warn: warn, Version: version()}
	flags := flag.NewFlagSet("lasolve", flag.ContinueOnError)
	flags.Usage = func() { _, _ = fmt.Fprintf(flags.Output(), solveHelp, machine.Cores()) }
	registerSolveFlags(flags, &config)
	registerTuning(flags, &config)
	showVersion, showTuning := flags.Bool("version", false, ""), flags.Bool("help-tuning", false, "")
	files, err := parseFlags(flags, args)
	switch {
	case err != nil:
		return 1, err
	case *showVersion:
		_, err := fmt.Println("lasolve", config.Version)
		return 0, err
	case *showTuning:
		printTuning()
		return 0, nil
	case len(files) == 0:
		return 1, errors.New("name a formula, or - for standard input; see lasolve -help")
	case len(files) > 1:
		return 1, fmt.Errorf("name one formula, not %q and %q; to run many, see lasolve experiment -help", files[0], files[1])
	}
	config.Path = files[0]
	if err := completeConfig(&config); err != nil {
		return 1, err
	}
	status, err := invocation.Run(config)
	return map[solve.Status]int{solve.Satisfiable: 10, solve.Unsatisfiable: 20}[status], err
}

// registerSolveFlags adds the flags that solveHelp describes.
func registerSolveFlags(flags *flag.FlagSet, c *invocation.Config) {
	registerClusterFlags(flags, c)
	registerCheckpointFlags(flags, c)
	registerQuestionFlags(flags, c)
	registerWatchFlags(flags, c)
	c.Options.RegisterStrategy(flags)
	flags.Func("timeout", "", func(text string) (err error) {
		c.Timeout, err = parseTimeout(text)
		return err
	})
	flags.Uint64Var(&c.Options.Seed, "seed", 0, "")
	flags.StringVar(&c.ProofPath, "proof", "", "")
	flags.BoolVar(&c.ProofText, "proof-text", false, "")
	flags.BoolVar(&c.Check, "check", false, "")
	flags.Func("split-vars", "", func(text string) error {
		c.SplitVars = func(vars int) ([]cnf.Var, error) { return parseVarRanges(text, vars) }
		return nil
	})
	flags.StringVar(&c.CubesPath, "cubes-file", "", "")
	flags.BoolVar(&c.Relaxed, "relaxed", false, "")
	flags.BoolVar(&c.NoModel, "no-model", false, "")
	flags.BoolVar(&c.Quiet, "quiet", false, "")
	flags.StringVar(&c.StatsPath, "stats", "", "")
}

func registerTuning(flags *flag.FlagSet, c *invocation.Config) {
	c.Options.RegisterTuning(flags)
	flags.Func("incarnation", "start this `program`, a build of cmd/incarnation, in place of lasolve's own binary", func(path string) error {
		c.Incarnation = []string{path}
		return nil
	})
}

func printTuning() {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	registerTuning(flags, &invocation.Config{Options: solve.DefaultOptions()})
	fmt.Println("Tuning options. Turn a switch off with -NAME=false. The defaults of lookahead are those of -strategy pcasso.")
	flags.SetOutput(os.Stdout)
	flags.PrintDefaults()
}

// parseTimeout takes a bare number as seconds.
func parseTimeout(text string) (time.Duration, error) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(seconds) {
		text += "s"
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < 0 {
		return 0, errors.New("want a time such as 90s, 5m or 1h30m")
	}
	return timeout, nil
}

func completeConfig(c *invocation.Config) error {
	switch {
	case c.ProofText && c.ProofPath == "":
		return errors.New("-proof-text needs -proof FILE")
	case c.Path == "-" && c.CubesPath == "-":
		return errors.New("the formula and the cubes cannot both come from standard input")
	}
	return cmp.Or(
		refuseStdout("-proof", c.ProofPath), refuseOverwrite("-proof", c.ProofPath, c.Path, c.CubesPath, c.StatsPath),
		refuseStdout("-stats", c.StatsPath), refuseOverwrite("-stats", c.StatsPath, c.Path, c.CubesPath),
		completeCluster(c), completeCheckpoint(c), completeQuestions(c), completeWatch(c),
	)
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
