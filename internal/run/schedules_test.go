package run_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/ask"
	. "github.com/lasolve/lasolve/internal/run"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/command/checkpoint"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

var schedules = flag.Int("schedules", 900, "schedules of faults in TestFaultSchedules")

// forSeeds runs try on all cores, and requires that the runs have reached all that is wanted.
func forSeeds(t *testing.T, count int, try func(seed int, reached reached) error, wanted ...string) {
	// Runs are short, and leave only garbage.
	defer debug.SetGCPercent(debug.SetGCPercent(1000))
	var next atomic.Int64
	var workers sync.WaitGroup
	parts, total := make([]reached, runtime.GOMAXPROCS(0)), reached{}
	for i := range parts {
		parts[i] = reached{}
		workers.Go(func() {
			for n := int(next.Add(1)); n <= count && !t.Failed(); n = int(next.Add(1)) {
				seed := *firstSeed + n - 1
				if err := guarded(func() error { return try(seed, parts[i]) }); err != nil {
					t.Errorf("-first-seed %d: %v", seed, err)
				}
			}
		})
	}
	workers.Wait()
	for _, part := range parts {
		for name, count := range part {
			total[name] += count
		}
	}
	t.Log(count, "runs reached", total)
	for _, name := range wanted {
		if total[name] == 0 && !t.Failed() {
			t.Errorf("no run reached %s", name)
		}
	}
}

// guarded turns a panic into an error, so that its seed is told.
func guarded(try func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return try()
}

// relay is a series of masters on one input, each of which goes on from the last checkpoint.
type relay struct {
	simulation
	trial
	input    *cnf.Input
	question Question
	every    time.Duration
	// endRate is per event of the master.
	endRate        float64
	endsLeft       int
	proves, checks bool
	// keepsStrategy has all its masters search by the same. unsaved has only one master, without a checkpoint.
	keepsStrategy, unsaved bool

	// The checkpoint is in its stored form.
	base       bytes.Buffer
	state      []byte
	proofSaved int
	runs       int

	run       *Run
	file      *ask.File
	timer     *checkpoint.Timer
	signalled bool
}

var errMasterEnded = errors.New("the master has ended")

func newRelay(random *rand.Rand, input *cnf.Input, reached reached) *relay {
	r := &relay{input: input, proves: random.IntN(5) > 0, checks: random.IntN(3) > 0, endRate: 0.05 * random.Float64(), endsLeft: 3}
	r.simulation = simulation{random: random, sliceTicks: 50 + random.Int64N(800), killsLeft: 6, reached: reached}
	r.lossRate, r.killRate, r.every = 0.05*random.Float64(), 0.2*random.Float64(), 1+r.upTo(2*time.Second)
	return r
}

// finish starts masters until one has the answer.
func (r *relay) finish(ctx context.Context, o *options.Options) error {
	if o.Checkpointed = !o.Deterministic && !r.unsaved; !o.Checkpointed {
		r.every, r.endsLeft = never/2, 0
	}
	for {
		if err := r.runOnce(ctx, o); !errors.Is(err, errMasterEnded) {
			return err
		}
		if o.Incarnations = 1 + r.random.IntN(4); r.random.IntN(3) == 0 && !r.keepsStrategy {
			var flags flag.FlagSet
			o.RegisterStrategy(&flags)
			if err := flags.Set("strategy", strategies[r.random.IntN(len(strategies))]); err != nil {
				return err
			}
		}
	}
}

func (r *relay) runOnce(ctx context.Context, o *options.Options) (err error) {
	proof := Proof{Check: r.checks && r.question.Wanted == engine.OneModel}
	if r.proof.Truncate(r.proofSaved); r.proves {
		proof.Out = &r.proof
	}
	r.run, r.timer, r.signalled, r.replies = New(o, proof), nil, false, nil
	r.file = ask.NewFile(r.run, r.input, r.question)
	if r.state != nil {
		if err := r.resume(); err != nil {
			return err
		}
	}
	if r.runs++; r.observer != nil {
		// Nodes that were made after the save are gone, and their positions free again.
		r.observer.forgetRun()
	}
	if r.Answer, err = r.start(o.Incarnations).play(r.file.Solve(ctx, r), r.attend); r.observer != nil {
		err = cmp.Or(r.observer.judgePublished(), err)
	}
	r.reached.count(r.run.Master.Stats())
	return err
}

func (r *relay) resume() error {
	stored, err := engine.ReadMap(bytes.NewReader(r.base.Bytes()))
	if err != nil {
		return err
	}
	state, err := checkpoint.Decode(r.state, stored.Base().Formula.Vars)
	if err != nil {
		return err
	}
	nodes, clauses := state.Size()
	for name, holds := range map[string]bool{
		"runs": true, "trees": nodes > 1, "pools": clauses > 0, "refutations": nodes == 0, "models": state.Search.Model != nil,
		"counts": state.Count.Sign() > 0 && len(state.Search.Parts) > 0, "cubes": slices.Contains(state.Cubes, "") && slices.Contains(state.Cubes, Unsatisfiable),
		"models of cubes": state.CubeModel != nil, "failed assumptions": state.Search.Failed != nil, "checks": state.Checked != nil,
	} {
		if holds {
			r.reached["resumed "+name]++
		}
	}
	earlier := &ask.Earlier{Saved: state.Saved, Base: stored.Base(), Runs: state.Runs}
	r.file.Resume(earlier)
	return earlier.Fits(r.input, r.question, nil)
}

// attend saves as the command does, and ends the master at random.
func (r *relay) attend(news News) (err error) {
	m := r.run.Master
	switch news.Kind {
	case Searching:
		if r.timer = checkpoint.NewTimer(r.every, len(news.Base.Formula.Lits)); r.state == nil {
			r.base.Reset()
			_, err = engine.NewMap(&r.input.Formula, news.Base).WriteTo(&r.base)
		}
		return err
	case Progress, Searched:
		if r.timer == nil || r.unsaved {
			return nil
		}
	default:
		return r.noteCube(news)
	}
	if r.endsLeft > 0 && !r.signalled && r.random.Float64() < r.endRate {
		if r.endsLeft--; r.random.IntN(3) > 0 {
			r.reached["masters killed"]++
			return errMasterEnded
		}
		r.reached["masters signalled"]++
		r.signalled = true
		r.timer.Hurry(m, r.Now)
	}
	if news.Kind == Progress && !r.timer.Due(m, r.Now) {
		return nil
	}
	state := checkpoint.State{Runs: r.runs, Saved: r.file.Save()}
	r.state, r.proofSaved = state.Encode(), r.proof.Len()
	if r.timer.Saved(r.Now); r.signalled || news.Kind == Searched && r.random.IntN(20) == 0 {
		return errMasterEnded
	}
	return nil
}

func (r reached) count(s master.Stats) {
	for name, count := range map[string]int64{
		"losses": int64(s.Lost), "imports": s.Work.Imported, "cubes": s.Work.Cubes, "children": s.Tree.Nodes - 1,
		"splits": s.Tree.Splits, "node killing": s.Tree.Killed, "conflict limits": s.Tree.Stopped, "grandchildren": int64(s.Tree.MaxDepth / 2),
		"tags below the root": s.Sharing.BelowRoot, "lifting": s.Sharing.Lifted, "merged offers": s.Sharing.Merged, "style changes": s.Tree.StyleChanges, "substituted imports": s.Work.ImportsSubstituted,
		"merged gates": s.Work.Merged, "blocks": s.Work.Blocks, "duplicates": s.Sharing.Duplicates, "the budget": s.Sharing.OverBudget,
	} {
		r[name] += count
	}
}

// outlastingWarmUp is searched for long enough that auto's trial of lookahead bears fruit.
func outlastingWarmUp(random *rand.Rand, seed int) *cnf.Input {
	vars := 24 + random.IntN(7)
	return &cnf.Input{Formula: *generate.Random(uint64(seed), 4, vars, vars*11)}
}

func tinyInput(random *rand.Rand, seed int) *cnf.Input {
	if strategies[seed%len(strategies)] == "auto" && random.IntN(4) > 0 {
		return outlastingWarmUp(random, seed)
	}
	if random.IntN(4) == 0 {
		return &cnf.Input{Formula: *oracle.Formula(random, 36)}
	}
	if vars := 14 + random.IntN(5); random.IntN(2) == 0 {
		return &cnf.Input{Formula: *generate.Random(uint64(seed), 4, vars, vars*11)}
	}
	vars := 22 + random.IntN(16)
	return &cnf.Input{Formula: *generate.Random(uint64(seed), 3, vars, vars*47/10)}
}

// One schedule in thirty is also watched by the observer, and has its proof checked step by step.
func TestFaultSchedules(t *testing.T) {
	forSeeds(t, *schedules, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		input, strategy := tinyInput(random, seed), strategies[seed%len(strategies)]
		r, o := newRelay(random, input, reached), randomOptions(t, random, strategy)
		if o.Incarnations = 1 + random.IntN(4); random.IntN(30) == 0 {
			r.observer = newObserver()
		}
		if err := r.finish(t.Context(), o); err != nil {
			return fmt.Errorf("%s: %w", strategy, err)
		}
		if reached[string(r.Status)]++; r.Status == Unsatisfiable && r.proves {
			reached["checked proofs"]++
		}
		// A model or a proof settles the answer without the oracle.
		satisfiable := r.Status == Satisfiable || !r.proves && oracle.Satisfiable(&input.Formula)
		if r.proves && !satisfiable && r.proof.Len() == 0 {
			return errors.New("there is no proof")
		}
		return r.verify(t, &input.Formula, satisfiable, r.observer != nil)
	},
		string(Satisfiable), "checked proofs", "grandchildren", "dropped branches",
		"late joins", "incarnations killed", "incarnations frozen", "incarnations cut off", "incarnations expelled", "incarnations slow",
		"incarnations shedding", "incarnations out of memory", "lost frames", "repeated frames", "reordered frames", "malformed frames", "refused frames",
		"merged offers", "incarnations without a relay", "masters killed", "masters signalled", "resumed trees", "resumed pools", "resumed refutations", "resumed models", "resumed checks")
}

func TestAutoChangesItsMindAmidFaults(t *testing.T) {
	forSeeds(t, 70, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		input := &cnf.Input{Formula: *generate.Random(uint64(seed), 4, 40, 480)}
		r, o := newRelay(random, input, reached), randomOptions(t, random, "auto")
		r.killRate, r.endRate, r.proves = r.killRate/4, r.endRate/8, true
		o.NodeConflicts = 0
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		return r.verify(t, &input.Formula, r.Status == Satisfiable, false)
	}, "auto mostly on the tree", "auto's changes of mind", "resumed trees", "losses")
}

func TestAutoPartitionsAmidFaults(t *testing.T) {
	formulas := []*cnf.Formula{generate.Multiplier(3), generate.Pigeonhole(5), generate.Waerden(3, 6, 32), generate.Waerden(3, 6, 31)}
	forSeeds(t, *schedules/6, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f := generate.Shuffle(uint64(seed), formulas[seed%len(formulas)])
		r, o := newRelay(random, &cnf.Input{Formula: *f}, reached), randomOptions(t, random, "auto")
		r.killRate, r.endRate, o.Incarnations = r.killRate/4, r.endRate/8, 2+random.IntN(6)
		// So short a first look predicts no end of the tree.
		set(t, o, "-auto-root-searches=1", fmt.Sprint("-auto-warmup=", 1+random.IntN(200)), "-simplify=false", "-walk-solve-effort=0")
		r.question.Assumed = oracle.Clause(random, f.Vars, max(0, random.IntN(5)-2))
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		if r.proves && r.Status == Unsatisfiable {
			return oracle.Refutes(literals.AsUnits(f, r.Needed), r.proof.Bytes())
		}
		return oracle.Judge(f, r.question.Assumed, r.Model, r.Needed)
	}, "auto's partitioning", "splits", "auto mostly on the tree", "dropped branches", "resumed trees", "losses")
}

// The masters here live for some twenty events, and save as often as they can.
func TestShortLivesAndFrequentSavesAddUp(t *testing.T) {
	forSeeds(t, 4*len(strategies), func(seed int, reached reached) error {
		random, strategy := oracle.Random(seed), strategies[seed%len(strategies)]
		input := &cnf.Input{Formula: *generate.Random(uint64(seed), 4, 50, 600)}
		o := options.Default()
		var flags flag.FlagSet
		o.RegisterStrategy(&flags)
		o.Register(&flags, append(tuning.Topics, tuning.Internal)...)
		if err := flags.Parse([]string{"-strategy", strategy, "-simplify=false", "-share-ticks=2000", "-auto-warmup=2000", "-walk-solve-effort=0"}); err != nil {
			return err
		}
		o.Checkpointed, o.Incarnations = true, 1+seed/len(strategies)%2
		r := &relay{simulation: simulation{random: random, sliceTicks: 1000, reached: reached}, input: input, proves: true, every: 1, endRate: 0.05, endsLeft: 300}
		err := errMasterEnded
		for errors.Is(err, errMasterEnded) {
			err = r.runOnce(t.Context(), o)
		}
		if err != nil {
			return err
		}
		if reached["resumed "+strategy] += int64(r.runs - 1); r.endsLeft == 0 {
			return fmt.Errorf("%s is not done after %d runs", strategy, r.runs)
		}
		return r.verify(t, &input.Formula, false, false)
	}, "resumed auto", "resumed portfolio", "resumed pcasso", "resumed splitter", "resumed march", "resumed cube")
}

func TestNoCubeOrModelIsLostOrDoubledAcrossKills(t *testing.T) {
	forSeeds(t, *schedules/2, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f, o := &tinyInput(random, 1).Formula, incrementalOptions(t, random)
		r := newRelay(random, &cnf.Input{Formula: *f}, reached)
		r.endRate, r.every, o.Deterministic = 0.3*random.Float64(), r.every/8+1, false
		switch kind := seed % 4; kind {
		case 0, 1:
			var covers bool
			r.input, covers = withCubes(random, loosened(random, f, 0.1), kind == 1, random.IntN(4) == 0)
			r.proves = r.proves && kind == 0
			if err := r.finish(t.Context(), o); err != nil {
				return err
			}
			return r.verifyCubes(t, r.input, covers)
		case 2:
			r.question.Assumed = oracle.Clause(random, f.Vars, 1+random.IntN(3))
			if err := r.finish(t.Context(), o); err != nil {
				return err
			}
			if r.proves && r.Status == Unsatisfiable {
				if err := oracle.Refutes(literals.AsUnits(f, r.Needed), r.proof.Bytes()); err != nil {
					return err
				}
			}
			return oracle.Judge(f, r.question.Assumed, r.Model, r.Needed)
		}
		f = loosened(random, f, 0.6)
		r.proves, r.input.Formula = false, *f
		r.question = Question{Wanted: engine.ModelCount, Projection: VariablesOf(oracle.Clause(random, f.Vars, 8)), Assumed: oracle.Clause(random, f.Vars, random.IntN(2))}
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		return (&inquiry{Answer: r.Answer}).judgeModels(r.question, r.question.Projection, projections(f, r.question.Assumed, r.question.Projection))
	}, "masters killed", "masters signalled", "losses", "resumed cubes", "resumed models of cubes", "resumed counts", "resumed failed assumptions")
}

func TestLockstepRepeatsOnAnyNetwork(t *testing.T) {
	forSeeds(t, *schedules/10, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		input, o := tinyInput(random, seed), randomOptions(t, random, strategies[seed%len(strategies)])
		o.Deterministic = true
		var outcomes [2]string
		for i := range outcomes {
			s := newRelay(rand.New(rand.NewPCG(uint64(seed), uint64(i))), input, reached).simulation
			s.repeatable = true
			var proof bytes.Buffer
			r := New(o, Proof{Out: &proof})
			answer, err := s.start(o.Incarnations).play(solve(t.Context(), r, input, Question{}, &s), nil)
			if err != nil {
				return err
			}
			stats := r.Master.Stats()
			reached.count(stats)
			outcomes[i] = fmt.Sprintln(answer.Status, fmt.Sprintf("%x", answer.Model), stats.Work, stats.Tree, stats.Sharing, proof.Len())
		}
		if outcomes[0] != outcomes[1] {
			return fmt.Errorf("two runs differ:\n%s%s", outcomes[0], outcomes[1])
		}
		return nil
	}, "imports", "children", "lost frames", "reordered frames", "incarnations slow", "incarnations frozen", "late joins")
}

func TestAssumptionsHoldForCubesAcrossKills(t *testing.T) {
	forSeeds(t, *schedules/4, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f, o := loosened(random, &tinyInput(random, 1).Formula, 0.1), incrementalOptions(t, random)
		input, covers := withCubes(random, f, seed%2 == 1, random.IntN(4) == 0)
		r := newRelay(random, input, reached)
		r.endRate, r.every, o.Deterministic = 0.3*random.Float64(), r.every/8+1, false
		r.question.Assumed = oracle.Clause(random, f.Vars, 1+random.IntN(2))
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		for i, cube := range input.Cubes {
			if r.replies[i] != oracle.Satisfiable(&cnf.Formula{Lits: input.Lits[:cube.Prefix]}, slices.Concat(cube.Lits, r.question.Assumed)...) {
				return fmt.Errorf("cube %d has the wrong answer", i)
			}
		}
		if r.Status == Unknown && !covers && !input.Incremental {
			return nil
		}
		if r.proves && r.Status == Unsatisfiable {
			reached["checked proofs"]++
			if err := oracle.Refutes(literals.AsUnits(&input.Formula, r.question.Assumed), r.proof.Bytes()); err != nil {
				return err
			}
		}
		return oracle.Judge(&input.Formula, r.question.Assumed, r.Model, slices.Compact(slices.Sorted(slices.Values(r.Needed))))
	}, "masters killed", "resumed cubes", "checked proofs")
}
