// Command scale predicts the time of runs on more cores than a machine has. It
// runs the real master and incarnations in virtual time.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/drive/simulator"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
)

func main() {
	if err := predictAll(); err != nil {
		fmt.Fprintln(os.Stderr, "scale:", err)
		os.Exit(1)
	}
}

type predictor struct {
	simulator.Costs
	limit   time.Duration
	verbose bool
}

// newPredictor returns the costs that fit real runs on two cores.
func newPredictor() *predictor {
	return &predictor{Costs: simulator.Costs{Delay: 200 * time.Microsecond, FrameTime: 25 * time.Microsecond, ByteNanos: 2}, limit: time.Hour}
}

func predictAll() error {
	o, p, flags := options.Default(), newPredictor(), flag.CommandLine
	o.RegisterStrategy(flags)
	o.Register(flags, tuning.Topics...)
	flags.Uint64Var(&o.Seed, "seed", 0, "vary the search")
	counts := flags.String("np", "1,2,4,16,64", "numbers of incarnations")
	flags.BoolVar(&p.verbose, "v", false, "print what the strategy chooses, where the time goes, and what becomes of imports")
	flags.Float64Var(&p.TickNanos, "tick-ns", p.TickNanos, "nanoseconds for a tick, or 0 to measure the CPU time")
	flags.DurationVar(&p.Delay, "delay", p.Delay, "time of a frame on its way")
	flags.DurationVar(&p.FrameTime, "frame-time", p.FrameTime, "the master's time for sending or receiving a frame")
	flags.Float64Var(&p.ByteNanos, "byte-ns", p.ByteNanos, "the master's nanoseconds for each byte of a frame")
	flags.DurationVar(&p.limit, "timeout", p.limit, "limit in virtual time")
	flag.Parse()
	fmt.Println("formula\tincarnations\tresult\tseconds\tconflicts\tticks\trelayed\timported\tmaster's load")
	for _, path := range flags.Args() {
		began := p.Stopwatch()
		input, err := cnf.ReadFile(path, cnf.ReadOptions{})
		parsing := p.Since(began, 0)
		if err != nil {
			return err
		}
		for count := range strings.SplitSeq(*counts, ",") {
			o.Incarnations, err = strconv.Atoi(count)
			if err != nil || o.Incarnations < 1 {
				return fmt.Errorf("-np: %q is no number of incarnations", count)
			}
			got, err := p.predict(input, o)
			if err != nil {
				return err
			}
			fmt.Printf("%s\t%d\t%s\t%.2f\t%d\t%d\t%d\t%d\t%.3f\n", filepath.Base(path), o.Incarnations, got.status, (parsing + got.serial + got.Now).Seconds(),
				got.Work.Conflicts, got.Work.Ticks, got.Sharing.Relayed, got.Work.Imported, float64(got.MasterBusy)/float64(max(got.Now, time.Millisecond)))
			if p.verbose {
				got.printDetails()
			}
		}
	}
	return nil
}

type prediction struct {
	simulator.Simulator
	master.Stats
	status run.Status
	// serial is the time before the search.
	serial     time.Duration
	timesheets []master.Timesheet
}

func (p *prediction) printDetails() {
	var times shared.Times
	for _, sheet := range p.timesheets {
		for activity, spent := range sheet.Times {
			times[activity] += spent
		}
	}
	fmt.Print("% of all cores:")
	for activity := shared.Messages; int(activity) < len(times); activity++ {
		if share := 100 * times[activity].Seconds() / (p.serial + p.Now).Seconds() / float64(len(p.timesheets)); share >= 0.5 {
			fmt.Printf(" %v %.0f", activity, share)
		}
	}
	w := &p.Work
	percent := func(count int64) int64 { return 100 * count / max(1, w.Imported+w.ImportsEliminated+w.ImportsUnread) }
	fmt.Printf("\n%% of imports: eliminated %d unread %d satisfied %d subsumed %d substituted %d short %d used %d\n", percent(w.ImportsEliminated), percent(w.ImportsUnread),
		percent(w.ImportsSatisfied), percent(w.ImportsSubsumed), percent(w.ImportsSubstituted), percent(w.ImportsShort), percent(w.ImportsUsed))
}

func (p *predictor) predict(input *cnf.Input, o *options.Options) (*prediction, error) {
	const sliceTicks = 200_000
	got := &prediction{Simulator: simulator.Simulator{Costs: p.Costs, SliceTicks: sliceTicks, MapsBase: true}, status: run.Unknown}
	for range o.Incarnations {
		got.Invite(0)
	}
	r, began := run.New(o, run.Proof{}), p.Stopwatch()
	defer func() { got.Stats, got.timesheets = r.Master.Stats(), r.Master.Timesheets() }()
	for news, err := range ask.NewFile(r, input, run.Question{}).Solve(context.Background(), &got.Simulator) {
		switch {
		case err != nil || got.serial+got.Now > p.limit:
			return got, err
		case news.Kind == run.Simplified && got.Now == 0:
			got.serial = p.Since(began, news.Base.Stats.Ticks)
		case news.Kind == run.Answered:
			got.status = news.Status
		}
		for _, e := range news.Events {
			if p.verbose && e.Kind == master.Chose {
				fmt.Printf("%.2f s: %s\n", got.Now.Seconds(), e.Text)
			}
		}
	}
	return got, nil
}
