package lasolve

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

var seeds = flag.Int("seeds", 200, "random sequences of calls")

func tune(t *testing.T, o *options.Options, args ...string) {
	var flags flag.FlagSet
	o.Register(&flags, append(tuning.Topics, tuning.Internal)...)
	must(t, flags.Parse(args))
}

// trial plays calls on a Solver whose limits are so small that most questions are hard.
type trial struct {
	*Solver
	random  *rand.Rand
	formula cnf.Formula
	reached map[string]int
}

func newTrial(t *testing.T, seed int, reached map[string]int) *trial {
	random, o := oracle.Random(seed), options.Default()
	o.Incarnations, o.Seed = 1+random.IntN(4), random.Uint64N(2)
	upTo := func(name string, most int) string { return fmt.Sprintf("-%s=%d", name, 1+random.IntN(most)) }
	tune(t, o, fmt.Sprint("-easy-conflicts=", random.IntN(2)*random.IntN(8)), upTo("alone-ticks", 30), upTo("auto-warmup", 300), upTo("share-ticks", 500),
		upTo("probe-interval", 10), upTo("eliminate-interval", 20), upTo("reduce-interval", 20), upTo("cube-conflicts", 10), "-lucky=false")
	return &trial{Solver: newSolver(o, Options{MaxConflicts: int64(random.IntN(4) / 3 * random.IntN(20)), Check: seed%2 == 0}), random: random, reached: reached}
}

func (r *trial) play(step oracle.Step) (err error) {
	for clause := range step.Clauses.Clauses() {
		r.formula.Add(clause...)
		err = errors.Join(err, r.Add(new(Solver).numbersOf(clause)...))
	}
	some := func() []int {
		return new(Solver).numbersOf(oracle.Clause(r.random, r.formula.Vars+2, r.random.IntN(5)))
	}
	switch r.random.IntN(12) {
	case 0:
		err = errors.Join(err, r.Freeze(some()...))
	case 1:
		err = errors.Join(err, r.Prefer(some()...))
	case 2:
		err = errors.Join(err, r.listModels(step.Assumed))
	}
	return errors.Join(err, r.ask(step.Assumed))
}

func (r *trial) ask(assumed []cnf.Lit) error {
	var unsound error
	if err := r.OnLearn(r.random.IntN(4), func(clause []int) {
		if r.reached["learned clauses"]++; len(clause) > 3 || !oracle.Implies(&r.formula, literalsOf(nil, clause)) {
			unsound = fmt.Errorf("%v is too long, or not implied", clause)
		}
	}); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), []time.Duration{time.Minute, time.Minute, 200 * time.Microsecond}[r.random.IntN(3)])
	defer cancel()
	sat, err := r.Solve(ctx, new(Solver).numbersOf(assumed)...)
	switch {
	case unsound != nil:
		return unsound
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, ErrLimit):
		if r.reached[err.Error()]++; r.random.IntN(3) > 0 {
			return r.ask(assumed)
		}
		return nil
	case err != nil:
		return err
	case !sat:
		failed, err := r.Failed()
		r.reached[fmt.Sprint("refutations with failed assumptions: ", len(failed) > 0)]++
		return errors.Join(err, oracle.Judge(&r.formula, assumed, nil, literalsOf(nil, failed)))
	}
	r.reached[fmt.Sprint("models from the caller's goroutine: ", r.answer.Model == nil)]++
	numbers, err := r.Model()
	model, listed := cnf.NewModel(1000), map[cnf.Var]bool{}
	for _, n := range numbers {
		if holds, _ := r.Value(n); !holds {
			return fmt.Errorf("the model %v has %d, which does not hold", numbers, n)
		}
		model.Set(cnf.FromInt(n))
		listed[cnf.FromInt(n).Var()] = true
	}
	if slices.ContainsFunc(slices.Concat(r.formula.Lits, assumed), func(l cnf.Lit) bool { return l != 0 && !listed[l.Var()] }) {
		return fmt.Errorf("the model %v lacks a variable", numbers)
	}
	return errors.Join(err, oracle.Judge(&r.formula, assumed, model, nil))
}

func (r *trial) listModels(assumed []cnf.Lit) error {
	variables := r.random.Perm(r.formula.Vars + 4)[:4]
	for i := range variables {
		variables[i]++
	}
	slices.Sort(variables)
	want := map[string]bool{}
	for signs := range 1 << len(variables) {
		values := slices.Clone(variables)
		for i := range values {
			values[i] *= 1 - 2*(signs>>i&1)
		}
		if oracle.Satisfiable(&r.formula, literalsOf(slices.Clone(assumed), values)...) {
			want[fmt.Sprint(values)] = true
		}
	}
	for model, err := range r.Models(context.Background(), variables, new(Solver).numbersOf(assumed)...) {
		if !want[fmt.Sprint(model)] {
			return fmt.Errorf("%v is repeated, or no model: %v", model, err)
		}
		delete(want, fmt.Sprint(model))
		if r.reached["listed models"]++; r.random.IntN(30) == 0 {
			r.reached["listings cut short"]++
			return nil
		}
	}
	if len(want) > 0 {
		return fmt.Errorf("the models %v are missing", want)
	}
	return nil
}

func TestRandomCalls(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	before, reached := runtime.NumGoroutine(), map[string]int{}
	for seed := range *seeds {
		r := newTrial(t, seed, reached)
		for i, step := range oracle.Steps(r.random) {
			if err := r.play(step); err != nil {
				t.Fatalf("seed %d, step %d: %v", seed, i, err)
			}
		}
		stats, err := r.Stats()
		must(t, errors.Join(err, r.Close()))
		reached["hard calls"] += int(stats.HardCalls)
		reached["checked lemmas"] += int(stats.CheckedLemmas)
		reached["imports"] += int(stats.Imported)
	}
	t.Log(reached)
	for _, name := range []string{
		"hard calls", "imports", "checked lemmas", "learned clauses", "listed models", "listings cut short", context.DeadlineExceeded.Error(), ErrLimit.Error(),
		"refutations with failed assumptions: true", "refutations with failed assumptions: false", "models from the caller's goroutine: true", "models from the caller's goroutine: false",
	} {
		if reached[name] == 0 {
			t.Errorf("no call reached %s", name)
		}
	}
	if left := settledGoroutines(before); left > before {
		t.Errorf("%d goroutines are left", left-before)
	}
}

// A base with broken symmetries has fewer models than the input, so what is learned on it must not last.
func TestBrokenSymmetriesLeaveNoTrace(t *testing.T) {
	const vertices, colours, edges = 60, 4, 245
	for seed := range 12 {
		o := options.Default()
		tune(t, o, "-symmetry=false")
		r, judge := newTrial(t, seed, map[string]int{}), newSolver(o, Options{})
		add := func(clause ...int) { must(t, errors.Join(r.Add(clause...), judge.Add(clause...))) }
		for v := range vertices {
			add(colours*v+1, colours*v+2, colours*v+3, colours*v+4)
		}
		for range edges {
			ends := r.random.Perm(vertices)
			for colour := 1; colour <= colours; colour++ {
				add(-colours*ends[0]-colour, -colours*ends[1]-colour)
			}
		}
		must(t, r.OnLearn(30, func(clause []int) {
			for i := range clause {
				clause[i] = -clause[i]
			}
			if sat, err := judge.Solve(t.Context(), clause...); sat || err != nil {
				t.Fatalf("seed %d: the negation of a learned clause, %v, has a model: %v", seed, clause, err)
			}
		}))
		must(t, r.SetMaxConflicts(0))
		for _, assumed := range [][]int{nil, {1}, {2}} {
			want, _ := judge.Solve(t.Context(), assumed...)
			if sat, err := r.Solve(t.Context(), assumed...); sat != want || err != nil {
				t.Fatalf("seed %d, under %v: got %t, %v", seed, assumed, sat, err)
			}
		}
		must(t, errors.Join(r.Close(), judge.Close()))
	}
}
