package run_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/lasolve/lasolve/internal/run"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// inquiry is one simulated run with questions.
type inquiry struct {
	Answer
	listed []cnf.Model
	stats  master.Stats
}

func inquire(t *testing.T, random *rand.Rand, f *cnf.Formula, o *options.Options, questions Question, watch *observer) (*inquiry, error) {
	s := simulation{random: random, sliceTicks: 1 + random.Int64N(400), observer: watch}
	if !o.Deterministic || random.IntN(2) == 0 {
		s.killsLeft, s.lossRate, s.killRate = random.IntN(12), 0.1*random.Float64(), 0.2*random.Float64()
	}
	return inquireOf(t, &s, f, o, questions)
}

func inquireOf(t *testing.T, s *simulation, f *cnf.Formula, o *options.Options, questions Question) (*inquiry, error) {
	result, r := &inquiry{}, New(o, Proof{})
	var err error
	result.Answer, err = s.start(o.Incarnations).play(solve(t.Context(), r, &cnf.Input{Formula: *f}, questions, s), func(news News) error {
		result.listed = append(result.listed, news.Models...)
		if news.Kind == Counted && questions.Wanted == engine.AllModels && news.Count.Int64() != int64(len(result.listed)) {
			return fmt.Errorf("the total is %v after %d models", news.Count, len(result.listed))
		}
		return nil
	})
	result.stats = r.Master.Stats()
	return result, err
}

// projections returns by brute force the values that f's models give the variables, a bit each.
func projections(f *cnf.Formula, assumed []cnf.Lit, variables []cnf.Var) map[uint64]bool {
	all := map[uint64]bool{}
	var try func(lits []cnf.Lit, done int, values uint64)
	try = func(lits []cnf.Lit, done int, values uint64) {
		switch {
		case !oracle.Satisfiable(f, lits...):
		case done == len(variables):
			all[values] = true
		default:
			try(append(lits, variables[done].Neg()), done+1, values)
			try(append(lits, variables[done].Pos()), done+1, values|1<<done)
		}
	}
	try(slices.Clone(assumed), 0, 0)
	return all
}

func projection(model cnf.Model, variables []cnf.Var) (values uint64) {
	for i, v := range variables {
		if model.Holds(v.Pos()) {
			values |= 1 << i
		}
	}
	return values
}

// loosened drops some clauses, so that there are more models.
func loosened(random *rand.Rand, f *cnf.Formula, mostDropped float64) *cnf.Formula {
	loose, dropped := &cnf.Formula{Vars: f.Vars + random.IntN(2)}, mostDropped*random.Float64()
	for clause := range f.Clauses() {
		if random.Float64() >= dropped {
			loose.Add(clause...)
		}
	}
	return loose
}

func (r *inquiry) judgeModels(q Question, variables []cnf.Var, want map[uint64]bool) error {
	count, partial := int64(len(want)), q.MaxModels > 0 && int64(len(want)) >= q.MaxModels
	if partial {
		count = q.MaxModels
	}
	if r.Count.Cmp(big.NewInt(count)) != 0 || (r.Reason != "") != partial || (r.Status == Satisfiable) != (count > 0) {
		return fmt.Errorf("%s with %v models (%q), and there are %d", r.Status, r.Count, r.Reason, len(want))
	}
	if q.Wanted == engine.AllModels && int64(len(r.listed)) != count {
		return fmt.Errorf("%d of %d models are listed", len(r.listed), count)
	}
	for _, model := range r.listed {
		values := projection(model, variables)
		if !want[values] {
			return fmt.Errorf("%b is repeated, or no model", values)
		}
		delete(want, values)
	}
	return nil
}

func TestAllModelsAgainstBruteForce(t *testing.T) {
	reached := map[string]int64{}
	for seed := *firstSeed; seed < *firstSeed+2**seeds; seed++ {
		random := oracle.Random(seed)
		q := Question{Wanted: []engine.Wanted{engine.AllModels, engine.ModelCount}[random.IntN(2)]}
		f := loosened(random, oracle.Formula(random, 6+seed%7), 0.9)
		var variables []cnf.Var
		for v := 1; v <= f.Vars; v++ {
			variables = append(variables, cnf.Var(v))
		}
		if seed%2 == 0 {
			f = loosened(random, oracle.Formula(random, 20+seed%25), 0.3)
			q.Projection = append([]cnf.Var{}, VariablesOf(oracle.Clause(random, f.Vars, random.IntN(10)))...)
			variables = q.Projection
		}
		if random.IntN(5) == 0 {
			q.Assumed = oracle.Clause(random, f.Vars, 1+random.IntN(2))
		}
		if random.IntN(6) == 0 {
			q.MaxModels = 1 + random.Int64N(20)
		}
		r, err := inquire(t, random, f, randomOptions(t, random, "auto"), q, newObserver())
		if err == nil {
			err = r.judgeModels(q, variables, projections(f, q.Assumed, variables))
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for name, count := range map[string]int64{
			string(r.Status): 1, "losses": int64(r.stats.Lost), "imports": r.stats.Work.Imported,
			"listed models": int64(len(r.listed)), "partial counts": int64(len(r.Reason)),
		} {
			reached[name] += count
		}
	}
	t.Log(reached)
	for name, count := range reached {
		if count == 0 {
			t.Errorf("no run reached %s", name)
		}
	}
}

// withCopies gives each variable a copy that stands for it in half of its places, and that a projection leaves out.
func withCopies(random *rand.Rand, f *cnf.Formula) (copied *cnf.Formula, originals []cnf.Var) {
	copied = &cnf.Formula{Lits: slices.Clone(f.Lits)}
	for i, l := range copied.Lits {
		if l != 0 && random.IntN(2) == 0 {
			copied.Lits[i] = l.On(l.Var() + cnf.Var(f.Vars))
		}
	}
	for v := cnf.Var(1); int(v) <= f.Vars; v++ {
		copied.Add(v.Pos(), (v + cnf.Var(f.Vars)).Neg())
		copied.Add(v.Neg(), (v + cnf.Var(f.Vars)).Pos())
		originals = append(originals, v)
	}
	return copied, originals
}

// These last through many rounds of inprocessing, sharing and losses.
func TestQueensNumbersInVirtualTime(t *testing.T) {
	numbers := []int64{1, 0, 0, 2, 10, 4, 40, 92}
	for seed := *firstSeed; seed < *firstSeed+*seeds/3; seed++ {
		random, n := oracle.Random(seed), len(numbers)-seed%len(numbers)
		f, q := generate.Shuffle(uint64(seed), generate.Queens(n)), Question{Wanted: engine.AllModels}
		copied, originals := withCopies(random, f)
		if random.IntN(2) == 0 {
			f, q.Projection = copied, originals
		}
		r, err := inquire(t, random, f, randomOptions(t, random, "auto"), q, nil)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		distinct := map[uint64]bool{}
		for _, model := range r.listed {
			distinct[projection(model, originals)] = true
		}
		if r.Count.Int64() != numbers[n-1] || len(distinct) != len(r.listed) {
			t.Fatalf("seed %d: %d queens have %v solutions, %d of them distinct", seed, n, r.Count, len(distinct))
		}
	}
}

func TestFreeVariablesAreCountedAtOnce(t *testing.T) {
	power := func(exponent uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), exponent) }
	var wide []cnf.Lit
	switched := generate.Queens(5)
	for v := cnf.Var(101); v <= 300; v++ {
		wide = append(wide, v.Pos())
		switched.Add(cnf.Var(26).Pos(), v.Pos())
	}
	for name, c := range map[string]struct {
		f    *cnf.Formula
		want *big.Int
	}{
		"no clauses":    {&cnf.Formula{Vars: 200}, power(200)},
		"nothing":       {&cnf.Formula{}, power(0)},
		"a tautology":   {&cnf.Formula{Vars: 200, Lits: []cnf.Lit{2, 3, 0}}, power(200)},
		"a wide clause": {&cnf.Formula{Vars: 300, Lits: append(wide, 0)}, new(big.Int).Sub(power(300), power(100))},
		"a switch":      {switched, new(big.Int).Mul(big.NewInt(10), new(big.Int).Add(power(274), power(74)))},
	} {
		for seed := range 3 {
			random, o := oracle.Random(seed), options.Default()
			o.Incarnations = 1 + seed
			if r, err := inquire(t, random, c.f, o, Question{Wanted: engine.ModelCount}, nil); err != nil || r.Count.Cmp(c.want) != 0 {
				t.Errorf("%s: %v models, and not %v: %v", name, r.Count, c.want, err)
			}
		}
	}
}

func TestAnEndlessListingHeedsItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	listing := solve(ctx, New(options.Default(), Proof{}), &cnf.Input{Formula: cnf.Formula{Vars: 200}}, Question{Wanted: engine.AllModels}, nil)
	_, err := new(simulation).play(listing, func(news News) error {
		if news.Kind == Counted {
			cancel()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the listing ended with %v", err)
	}
}

func TestModelsComeInOneOrderInLockstep(t *testing.T) {
	var first []cnf.Model
	for seed := range 4 {
		o := options.Default()
		o.Incarnations, o.Deterministic, o.TurnTicks = 3, true, 500
		s := simulation{random: oracle.Random(seed), sliceTicks: 100, lossRate: 0.03 * float64(seed)}
		r, err := inquireOf(t, &s, generate.Queens(7), o, Question{Wanted: engine.AllModels})
		if seed == 0 {
			first = r.listed
		}
		if err != nil || len(first) != 40 || !slices.EqualFunc(first, r.listed, slices.Equal) {
			t.Fatalf("network %d gives another list, of %d models: %v", seed, len(r.listed), err)
		}
	}
}

func TestAssumptionsAgainstTheOracle(t *testing.T) {
	reached := map[string]int{"a model": 0, "none needed": 0, "some needed": 0, "all needed": 0}
	for seed := *firstSeed; seed < *firstSeed+2**seeds; seed++ {
		random := oracle.Random(seed)
		f := loosened(random, oracle.Formula(random, 40), 0.1)
		if seed%3 == 0 {
			f = &outlastingWarmUp(random, seed).Formula
		}
		assumed := oracle.Clause(random, f.Vars, 1+random.IntN(6))
		r, err := inquire(t, random, f, randomOptions(t, random, "auto"), Question{Assumed: assumed}, newObserver())
		reached["a tree"] += int(r.stats.Tree.Nodes / 2)
		switch {
		case err != nil:
		case r.Status == Satisfiable:
			reached["a model"]++
			err = Verify(r.Model, f, assumed)
		case r.Status != Unsatisfiable || oracle.Satisfiable(f, r.Needed...):
			err = fmt.Errorf("%s, yet there is a model under %v", r.Status, r.Needed)
		case slices.ContainsFunc(r.Needed, func(l cnf.Lit) bool { return !slices.Contains(assumed, l) }):
			err = fmt.Errorf("%v are not among %v", r.Needed, assumed)
		case len(r.Needed) == 0:
			reached["none needed"]++
		case len(r.Needed) < len(assumed):
			reached["some needed"]++
		default:
			reached["all needed"]++
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	for name, count := range reached {
		if count == 0 {
			t.Errorf("no run reached %s", name)
		}
	}
}

// Equivalences leave no variable free, so each model is an implicant, and they outnumber a job's window.
func TestAListingLongerThanTheWindow(t *testing.T) {
	const inputs = 15
	f := &cnf.Formula{}
	for v := cnf.Var(1); v <= inputs; v++ {
		f.Add(v.Pos(), (v + inputs).Pos())
		f.Add(v.Neg(), (v + inputs).Neg())
	}
	for incarnations := 1; incarnations <= 2; incarnations++ {
		o := options.Default()
		o.Incarnations = incarnations
		s := simulation{random: oracle.Random(1), sliceTicks: 200_000, lossRate: 0.1, killRate: 0.3, killsLeft: 2}
		r, err := inquireOf(t, &s, f, o, Question{Wanted: engine.AllModels})
		slices.SortFunc(r.listed, slices.Compare)
		if distinct := slices.CompactFunc(r.listed, slices.Equal); err != nil || len(distinct) != 1<<inputs || r.Count.Int64() != 1<<inputs {
			t.Errorf("%d of %v models are distinct: %v", len(distinct), r.Count, err)
		}
	}
}
