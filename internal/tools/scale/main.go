// Command scale runs the real master and incarnations in virtual time. It predicts runs on
// more cores than a machine has, and compares two builds without the noise of a clock.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/options"
)

func main() {
	if err := command(); err != nil {
		fmt.Fprintln(os.Stderr, "scale:", err)
		os.Exit(1)
	}
}

func command() error {
	o, p, flags := options.Default(), newPredictor(), flag.CommandLine
	o.RegisterStrategy(flags)
	o.Register(flags, tuning.Topics...)
	for _, option := range o.Table() {
		if option.Topic == tuning.Internal {
			flags.Var(option, option.Name, "an option that the command lacks")
		}
	}
	flags.Uint64Var(&o.Seed, "seed", 0, "vary the search")
	counts := flags.String("np", "1,2,4,16,64", "numbers of incarnations")
	shuffles := flags.String("shuffles", "0", "seeds by which each formula is shuffled, where 0 leaves it as it is")
	cutTo := flags.String("cut", "", "add a cube to each shuffle so that it takes a quarter of -timeout to all of it, and write it to this folder")
	compares := flags.Bool("compare", false, "take two tables that earlier calls have printed, and print the ratio of the second to the first")
	flags.BoolVar(&p.verbose, "v", false, "print what the strategy chooses, where the time goes, and what becomes of imports")
	flags.Float64Var(&p.TickNanos, "tick-ns", p.TickNanos, "nanoseconds for a tick, or 0 to measure the CPU time")
	flags.DurationVar(&p.Delay, "delay", p.Delay, "time of a frame on its way")
	flags.DurationVar(&p.FrameTime, "frame-time", p.FrameTime, "the master's time for sending or receiving a frame")
	flags.Float64Var(&p.ByteNanos, "byte-ns", p.ByteNanos, "the master's nanoseconds for each byte of a frame")
	flags.DurationVar(&p.limit, "timeout", p.limit, "limit in virtual time")
	flag.Parse()
	if *compares {
		return compareFiles(os.Stdout, flags.Args())
	}
	incarnations, err := numbers("np", *counts, 1)
	seeds, failure := numbers("shuffles", *shuffles, 0)
	if err = errors.Join(err, failure); err != nil {
		return err
	}
	var runs []func() error
	for _, path := range flags.Args() {
		for _, seed := range seeds {
			for _, count := range incarnations {
				own := *o
				own.Incarnations = count
				runs = append(runs, func() error { return p.runFile(path, seed, &own, *cutTo) })
			}
		}
	}
	fmt.Println(strings.Join(columns, "\t"))
	if p.TickNanos == 0 || p.verbose {
		return runAll(runs, 1)
	}
	return runAll(runs, runtime.GOMAXPROCS(0))
}

func numbers(name, list string, least int) (all []int, err error) {
	for word := range strings.SplitSeq(list, ",") {
		number, err := strconv.Atoi(word)
		if err != nil || number < least {
			return nil, fmt.Errorf("-%s: %q is no whole number from %d", name, word, least)
		}
		all = append(all, number)
	}
	return all, nil
}

// runAll goes on after a failure, since a long benchmark has nobody to start it again.
func runAll(runs []func() error, atOnce int) error {
	var running sync.WaitGroup
	failures, turns := make([]error, len(runs)), make(chan struct{}, atOnce)
	for i, run := range runs {
		turns <- struct{}{}
		running.Go(func() {
			failures[i] = run()
			<-turns
		})
	}
	running.Wait()
	return errors.Join(failures...)
}

var columns = []string{"formula", "incarnations", "result", "seconds", "conflicts", "ticks", "relayed", "imported", "master's load", "shuffle", "real seconds"}

// runFile prints a row of the table.
func (p *predictor) runFile(path string, seed int, o *options.Options, cutTo string) error {
	began := p.Stopwatch()
	input, err := cnf.ReadFile(path, cnf.ReadOptions{})
	if err != nil {
		return err
	}
	parsing, name := p.Since(began, 0), filepath.Base(path)
	if seed > 0 {
		input = &cnf.Input{Formula: *shuffled(&input.Formula, seed)}
	}
	if cutTo != "" {
		name = fmt.Sprintf("%s%s%d.cnf", strings.TrimSuffix(name, ".cnf"), cutMark, seed)
		return p.cutToFile(filepath.Join(cutTo, name), &input.Formula, o)
	}
	start := time.Now()
	got, err := p.predict(input, o)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	fmt.Printf("%s\t%d\t%s\t%.3f\t%d\t%d\t%d\t%d\t%.3f\t%d\t%.3f\n", name, o.Incarnations, got.status, (parsing + got.serial + got.Now).Seconds(),
		got.Work.Conflicts, got.Work.Ticks, got.Sharing.Relayed, got.Work.Imported, float64(got.MasterBusy)/float64(max(got.Now, time.Millisecond)), seed, time.Since(start).Seconds())
	if p.verbose {
		got.printDetails()
	}
	return nil
}
