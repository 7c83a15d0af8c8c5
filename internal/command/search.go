package command

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/system/machine"
)

// search follows a run: it prints, counts, shows and saves what the run tells.
type search struct {
	*invocation
	run     *run.Run
	cluster *starting
	// file is nil for a stream.
	file *ask.File
	// began is when the incarnations got their first work, and used the master's CPU time by then.
	began, countedAt time.Time
	used             time.Duration
	// overlaps says that the search has begun beside the simplification.
	overlaps bool
}

func (v *search) solveFile(ctx context.Context) result {
	input, err := v.read()
	if err != nil {
		return result{err: err}
	}
	switch {
	case v.Explain:
		return v.explain(ctx, input)
	case input.Weighted != nil:
		return v.optimise(ctx, input)
	case v.EveryModel:
		return result{err: errors.New("-every-model needs an objective, in WCNF or OPB; -all lists the models of CNF")}
	}
	return v.solveInput(ctx, input)
}

func (v *search) solveInput(ctx context.Context, input *cnf.Input) (r result) {
	question := v.question(input)
	earlier, err := v.loadCheckpoint(input, question)
	if err != nil {
		return result{err: err}
	}
	steps := v.openProof(input, earlier)
	v.run = run.New(v.Options, steps.Proof)
	v.file = ask.NewFile(v.run, input, question)
	if earlier != nil {
		v.file.Resume(earlier)
	}
	r.vars = input.Written().Vars
	r.Answer, r.err = v.solve(ctx, input)
	if r.err == nil && r.Model != nil {
		r.err = input.CheckConstraints(r.Model)
	}
	if r.err == nil && r.Status == run.Unsatisfiable {
		r.err = v.finishProof(ctx, steps, &input.Formula, v.Assumed)
	} else if r.err == nil && steps.Check && v.Check && len(input.Cubes) > 0 {
		v.say("each refuted cube is VERIFIED: %d lemmas were checked", v.run.Lemmas())
	}
	return r
}

// solve returns the answer about a whole input.
func (v *search) solve(ctx context.Context, input *cnf.Input) (run.Answer, error) {
	// With a checkpoint, the search outlasts ctx until its progress is saved.
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	detach := context.AfterFunc(ctx, stop)
	defer v.endSaving(nil)
	for news, err := range v.file.Solve(lasting, v.cluster) {
		switch {
		case err != nil || news.Kind == run.Answered:
			v.count()
			return news.Answer, err
		case news.Kind == run.Overlapping:
			v.overlaps = true
			v.beginCounting()
		case news.Kind == run.Searching:
			err = v.beginSaving(ctx, input, news.Base, stop)
			if err == nil {
				err = v.load(input)
			}
			if v.saver.stopSearch != nil {
				detach()
			}
		case news.Kind == run.Searched:
			v.saveLast()
			v.endSearch()
		case news.Kind == run.CubeAnswered:
			v.say("cube %d (line %d): %s", news.Cube+1, input.Cubes[news.Cube].Line, news.Status)
		case news.Kind == run.Counted:
			err = v.printModels(news.Models, news.Count)
		default:
			v.follow(news)
		}
		if err != nil {
			return run.Answer{}, err
		}
	}
	panic("a run ends with an answer or an error")
}

// load waits for the incarnations, and gives them the base if there is one.
func (v *search) load(input *cnf.Input) error {
	c, err := v.cluster.wait()
	if err != nil {
		return err
	}
	growsTo := 0
	if input.Incremental {
		growsTo = len(input.Lits)
	}
	count, err := c.Load(v.run.Master, growsTo)
	v.locked(func() { v.stats.Incarnations = count })
	v.beginCounting()
	return err
}

func (v *search) beginCounting() { v.began, v.used = time.Now(), machine.CPUTime() }

// endSearch frees the cores and the memory for what follows, such as checking the proof.
func (v *search) endSearch() {
	v.count()
	if v.watch.record != nil {
		v.watch.record.EndSearch(v.run.Master)
	}
	if c, err := v.cluster.wait(); err == nil {
		c.Close()
	}
}

func (v *search) follow(news run.News) {
	if news.Kind == run.Simplified {
		v.simplified(news.Base)
		return
	}
	for _, e := range news.Events {
		if e.Kind == master.Chose {
			v.comment("%s", e.Text)
		}
	}
	if v.watch.record != nil {
		v.watch.record.Follow(v.run.Master, news.Events)
	}
	if time.Since(v.countedAt) >= 50*time.Millisecond {
		v.saveIfDue()
		v.count()
	}
}

func (v *search) simplified(base *engine.Base) {
	size, seconds := size{Variables: base.Formula.Vars, Clauses: base.Formula.Len()}, 0.0
	v.locked(func() {
		seconds = time.Since(v.start).Seconds() - v.stats.Seconds.Parse
		if !v.countedAt.IsZero() && !v.overlaps {
			seconds = time.Since(v.countedAt).Seconds()
		}
		v.stats.Base, v.stats.Simplify = size, base.Stats
		v.stats.Seconds.Simplify += seconds
	})
	v.comment("simplified to %d variables and %d clauses in %.2f s", size.Variables, size.Clauses, seconds)
	if stats := base.Stats; stats.SymmetryUnits+stats.SymmetryClauses > 0 {
		v.comment("broke symmetries with %d units and %d clauses", stats.SymmetryUnits, stats.SymmetryClauses)
	}
	if base.Stats.SymmetryLeftOut {
		v.comment("some symmetries are left unbroken, since DRAT needs too many steps for them; -proof-format sr does not")
	}
}

// count keeps the statistics up with the master, since the invocation may end at any time.
func (v *search) count() {
	if v.began.IsZero() {
		return
	}
	v.countedAt = time.Now()
	v.locked(func() {
		seconds := &v.stats.Seconds
		if v.stats.Work.Ticks == 0 {
			seconds.BeforeSearch = time.Since(v.start).Seconds()
		}
		v.stats.Stats, v.stats.CheckedLemmas = v.run.Stats(), v.run.Lemmas()
		v.stats.timesheets = v.run.Master.Timesheets()
		seconds.Search, seconds.MasterSearchCPU = time.Since(v.began).Seconds(), (machine.CPUTime() - v.used).Seconds()
	})
}

// beginSeries makes the run for a client that asks many questions. due is called now and then.
func (v *search) beginSeries(input *cnf.Input, due func()) (*ask.Series, error) {
	// The clients keep tables by variable, used or not.
	const bytesPerVariable = 128
	if most := machine.Memory() / bytesPerVariable; most > 0 && int64(input.Vars) > most {
		return nil, fmt.Errorf("%s has variables up to %d, and the memory has room to optimise or explain with %d; number them without gaps", v.Path, input.Vars, most)
	}
	v.run = run.New(v.Options, v.openProof(input, nil).Proof)
	if err := v.load(&cnf.Input{Formula: input.Formula, Incremental: true}); err != nil {
		return nil, err
	}
	if v.watch.record != nil {
		v.watch.record.Search()
	}
	cluster, _ := v.cluster.wait()
	var tendedAt time.Time
	return &ask.Series{Run: v.run, Driver: cluster, Follow: func(news run.News) (err error) {
		if len(news.Events) > 0 {
			v.follow(news)
		}
		if time.Since(tendedAt) < 50*time.Millisecond {
			return nil
		}
		// While the run's own search works, machines must still be able to join.
		const mostEvents = 32
		for i := 0; i < mostEvents && err == nil && v.run.Master.Done(); i++ {
			cluster.Wake()
			news, err = v.run.Idle(context.Background(), cluster)
			v.follow(news)
		}
		v.follow(run.News{Kind: run.Progress})
		due()
		tendedAt = time.Now()
		return err
	}}, nil
}
