package main

import (
	"context"
	"fmt"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/drive/simulator"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
)

type predictor struct {
	simulator.Costs
	limit   time.Duration
	verbose bool
}

// newPredictor returns the costs that fit real runs on two cores.
func newPredictor() *predictor {
	return &predictor{Costs: simulator.Costs{Delay: 200 * time.Microsecond, FrameTime: 25 * time.Microsecond, ByteNanos: 2}, limit: time.Hour}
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
