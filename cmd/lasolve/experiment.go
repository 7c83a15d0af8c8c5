package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/term"

	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/experiment"
)

// exitWrongAnswer outranks an error's exit code.
const exitWrongAnswer = 2

var experimentCommand = cli.Command{
	Name:    "experiment",
	Summary: "compare solvers on many formulas",
	Usage:   []string{"-out DIR -solver 'NAME=COMMAND {}'... [flags] FILE|FOLDER...", "-merge -out DIR [FOLDER...]"},
	About: `Runs every solver on every formula, checks the answers, and writes DIR/results.csv
and DIR/report.html. The same command carries on where it stopped.
With -shard, several machines each make a share of the runs, and -merge then writes one report.
Exits with 2 if an answer is wrong, and with 1 if the experiment is not complete.`,
	Examples: []string{
		"lasolve experiment -out results -solver 'cadical=cadical {}' -solver 'lasolve=lasolve {}' formulas",
		"lasolve experiment -shard 2/8 -out results -solver 'lasolve=lasolve {}' formulas",
		"lasolve experiment -merge -out results",
	},
	Define: defineExperiment,
}

func runExperiment(o experiment.Options) (int, error) {
	console := &experiment.Console{Summary: output.Stdout, Progress: output.Stderr, Terminal: term.IsTerminal(int(os.Stderr.Fd()))}
	return experimentExit(experiment.Run(interrupt.Context(), o, console))
}

func mergeExperiment(o experiment.Options, flags *cli.Flags) (code int, err error) {
	flags.Visit(func(f *flag.Flag) {
		if !slices.Contains([]string{"merge", "out", "baseline", "noise"}, f.Name) {
			err = fmt.Errorf("-%s does not go with -merge, which takes the experiment from its shards; only -out, -baseline and -noise do", f.Name)
		}
	})
	if err != nil {
		return 1, err
	}
	return experimentExit(experiment.Merge(o, output.Stdout))
}

func experimentExit(wrong bool, err error) (int, error) {
	if !wrong {
		return 0, err
	}
	if err != nil {
		printError(err)
	}
	return exitWrongAnswer, nil
}

func defineExperiment(flags *cli.Flags) cli.Run {
	o := experiment.Options{Timeout: time.Minute}
	list := func(name string, to *[]string, usage string) {
		flags.Func(name, usage+"; may be repeated", func(value string) error { *to = append(*to, value); return nil })
	}
	list("solver", &o.Solvers, "`NAME=COMMAND`, run without a shell, with {} for the file, and {proof} for a proof to check")
	list("grid", &o.Grids, "`KEY=A,B,...`: a solver with {KEY} in its command runs once for each value")
	list("expect", &o.Expect, "`FILE` of known answers, with tabs between the columns name and answer, and perhaps class and family")
	flags.Time(&o.Timeout, "timeout", "wall `time` for a run (default 60s)")
	flags.Time(&o.Noise, "noise", "in the careful ranking, runs under this `time` tie (default a sixtieth of -timeout)")
	flags.Func("memory", "`size` of memory for a run's processes together, such as 8G (default no limit)", func(value string) (err error) {
		o.Memory, err = machine.ParseSize(value)
		return err
	})
	flags.StringVar(&o.Out, "out", "", "keep the results in `DIR`")
	flags.StringVar(&o.Baseline, "baseline", "", "`name` of the solver that ratios refer to (default the first)")
	flags.IntVar(&o.Repeat, "repeat", 1, "run each solver `N` times on each file, with {seed} counting from 1")
	flags.IntVar(&o.Jobs, "jobs", 1, "make `N` runs at a time")
	flags.BoolVar(&o.Relaxed, "relaxed", false, relaxedHelp)
	flags.Func("shard", "make only share `I/N` of the runs, and keep them in DIR/shard-I-of-N", func(value string) (err error) {
		o.Shard, err = experiment.ParseShard(value)
		return err
	})
	merge := flags.Bool("merge", false, "run nothing, and report on the shards in DIR and in the named folders together")
	return func(paths []string) (int, error) {
		o.Paths = paths
		if *merge {
			return mergeExperiment(o, flags)
		}
		return runExperiment(o)
	}
}
