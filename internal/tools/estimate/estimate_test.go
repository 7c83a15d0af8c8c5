package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// byTicks makes a tick a microsecond, so that the tests repeat.
func byTicks(ticks int64) time.Duration { return time.Duration(ticks) * time.Microsecond }

func simplified(t *testing.T, f *cnf.Formula) *cnf.Formula {
	t.Helper()
	base, err := engine.Simplify(t.Context(), f, engine.SimplifyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return &base.Formula
}

func TestSmallFormulasAreSolvedRightly(t *testing.T) {
	for seed := range 150 {
		f := oracle.Formula(oracle.Random(seed), 20)
		got, err := Run(t.Context(), f, Options{Seed: uint64(seed), Budget: time.Hour, Clock: byTicks})
		if want := map[bool]Verdict{true: Satisfiable, false: Refuted}[oracle.Satisfiable(f)]; err != nil || got.Verdict != want {
			t.Fatalf("seed %d: got %v and error %v, want verdict %d", seed, got, err, want)
		}
	}
}

func TestProbesClaimOnlyWhatIsTrue(t *testing.T) {
	claims := map[error]int{}
	for seed := range 400 {
		random := oracle.Random(seed)
		f := simplified(t, oracle.Formula(random, 20))
		if seed%2 == 0 {
			f = generate.Random(uint64(seed), 4, 18, 170)
		}
		method := []engine.Method{engine.March, engine.Conquer}[random.IntN(2)]
		p := prober{task: engine.Task{Setup: engine.Setup{Base: *f, Tuning: new(tuning.Default())}, Method: method}, clock: byTicks, random: random}
		_, err := p.probe(t.Context(), random.Float64(), math.Pow(0.5, float64(random.IntN(6))), 0)
		switch claims[err]++; err {
		case errRefuted:
			if oracle.Satisfiable(f) {
				t.Fatalf("seed %d: a satisfiable formula is refuted", seed)
			}
		case errSatisfied:
			if _, number := p.model.Violated(f); number != 0 {
				t.Fatalf("seed %d: the model violates clause %d", seed, number)
			}
		}
	}
	if claims[nil] == 0 || claims[errRefuted] == 0 || claims[errSatisfied] == 0 || claims[errStuck] > 0 {
		t.Errorf("the probes ended with %v", claims)
	}
}

func TestTheIntervalHoldsTheRealTime(t *testing.T) {
	for method, f := range map[engine.Method]*cnf.Formula{
		engine.March: generate.Random(1, 5, 62, 1450), engine.Conquer: generate.Random(2, 5, 60, 1400),
	} {
		job := engine.NewJob(engine.Task{Setup: engine.Setup{Base: *simplified(t, f), Tuning: new(tuning.Default())}, Method: method})
		for outcome := engine.Open; outcome == engine.Open; {
			outcome, _ = job.Run(sliceTicks)
		}
		truth := byTicks(job.Stats().Ticks)
		got, err := Run(t.Context(), f, Options{Method: method, Budget: truth / 2, Clock: byTicks})
		if seconds := truth.Seconds(); err != nil || got.Verdict != Predicted || seconds < got.Low || seconds > got.High || got.High > 8*got.Low {
			t.Errorf("method %d takes %v, but got error %v and\n%v", method, truth, err, got)
		}
	}
}

func TestAnyWeightsGiveTheRightMean(t *testing.T) {
	random := oracle.Random(1)
	var grow func(depth int) (*node, float64)
	grow = func(depth int) (n *node, leaves float64) {
		n = &node{edge: engine.Edge{Share: 0.2 + random.Float64()}}
		if depth == 0 || depth < 4 && random.IntN(3) == 0 {
			return n, 1
		}
		for range 2 + random.IntN(2) {
			child, below := grow(depth - 1)
			n.children, leaves = append(n.children, child), leaves+below
		}
		return n, leaves
	}
	root, leaves := grow(5)
	const probes = 20_000
	var sum float64
	for i := range probes {
		w := walk{at: root, chances: []float64{1}, point: (float64(i) + 0.5) / probes}
		for w.at.children != nil {
			w.descend(w.at.children, random)
		}
		sum += 1 / w.chance()
	}
	if mean := sum / probes; math.Abs(mean/leaves-1) > 0.02 {
		t.Errorf("the probes count %.1f leaves of %.0f", mean, leaves)
	}
}

func TestItSaysWhenItCannotTell(t *testing.T) {
	judged := func(count int, more ...float64) string {
		var s samples
		for random := rand.New(rand.NewPCG(1, 1)); count > 0; count-- {
			s.add(7200+7200*random.Float64(), 1)
		}
		for _, seconds := range more {
			s.addUnfinished(seconds)
		}
		return s.judge().String()
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	early, _ := Run(stopped, generate.Random(1, 3, 900, 4500), Options{Budget: time.Hour, Clock: byTicks})
	for _, c := range [][2]string{
		{judged(0), "cannot tell: too few cubes were solved in time: 0 of"},
		{judged(fewestCubes-1, 1), "at least: 230 s (3.9 minutes) of CPU time, and it may be far more\nThere is no closer figure, since too few cubes were solved in time: 15 of"},
		{judged(100, 1e7), "at least: 2200 s (37 minutes) of CPU time, and it may be far more\nThere is no closer figure, since the times are heavy-tailed: one cube of 101 makes 90%"},
		{judged(1000), "estimate: 11000 s (3 hours) of CPU time"},
		{early.String(), "cannot tell: the time ended"},
	} {
		if !strings.HasPrefix(c[0], c[1]) {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestGivenCubesAreSampled(t *testing.T) {
	input := &cnf.Input{Formula: *generate.Random(3, 3, 190, 900)}
	for signs := range 256 {
		cube := cnf.Cube{Prefix: len(input.Lits)}
		for v := range 8 {
			cube.Lits = append(cube.Lits, cnf.Var(v+1).Pos()^cnf.Lit(signs>>v&1))
		}
		input.Cubes = append(input.Cubes, cube)
	}
	within := func(budget time.Duration) Result {
		got, err := RunCubes(t.Context(), input, Options{Budget: budget, Clock: byTicks})
		if err != nil {
			t.Fatal(err)
		}
		return got
	}
	truth := within(time.Hour)
	quarter := time.Duration(truth.Seconds * float64(time.Second) / 4)
	if got := within(quarter); truth.Verdict != Answered || got.Verdict != Predicted || got.Cubes > 128 || got.Low > truth.Seconds || got.High < truth.Seconds {
		t.Errorf("the truth is %v, but got %v", truth, got)
	}
	if got := within(quarter / 16); got.Verdict != AtLeast || got.Low <= 0 || got.Low > truth.Seconds {
		t.Errorf("the truth is %v, but got %v", truth, got)
	}
}
