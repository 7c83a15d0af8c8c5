package optimise

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/drive/goroutines"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

var seeds = flag.Int("seeds", 1500, "random problems")

func smallLimits(random *rand.Rand) limits {
	return limits{
		direct: 1 + random.IntN(8), nodesPerTerm: random.IntN(4), fewInputs: random.IntN(60), mostInputs: 10 + random.IntN(150),
		tryConflicts: 1 + random.IntN(5), minimiseConflicts: 1 + random.IntN(5), minimiseTicks: random.Int64N(1000), minimiseFactor: random.Int64N(2),
		probeTicks: random.Int64N(2) * random.Int64N(2000), boostTicks: random.Int64N(2) * random.Int64N(1000), turnTicks: 1 + random.Int64N(200), sharedConflicts: 1 + random.Int64N(5),
	}
}

// trial is a problem with its optimum, against which each change of the bounds is held.
type trial struct {
	*Problem
	random  *rand.Rand
	optimum uint64
	options *options.Options
}

func newTrial(seed int) *trial {
	random, o := oracle.Random(seed), options.Default()
	hard, soft := oracle.Weighted(random, 12)
	if seed%3 == 0 {
		hard, soft = oracle.SymmetricWeighted(random, 12)
	}
	o.Incarnations, o.Seed, o.SeriesTicks, o.AloneTicks = 1+random.IntN(2)*random.IntN(9), random.Uint64N(3), random.Int64N(30), random.Int64N(200)
	o.EasyConflicts, o.EliminateInterval, o.ProbeInterval, o.ReduceInterval = random.Int64N(8), 1+random.IntN(20), 1+random.IntN(10), 1+random.IntN(20)
	return &trial{&Problem{hard, soft, hard.Vars}, random, oracle.LeastCost(hard, soft), o}
}

var errStop = errors.New("stopped by the test")

// newSearch returns one that stops after so many changes of its bounds, if they are positive.
func (t *trial) newSearch(changes int) *Search {
	last := Bounds{Cost: NoModel}
	s := New(t.Problem, t.options, t.random.IntN(3) == 0, func(b Bounds) error {
		if b.Lower > t.optimum || b.Lower < last.Lower || b.Cost > last.Cost || b.Best != nil && oracle.Cost(t.Hard, t.Soft, b.Best) != b.Cost {
			return fmt.Errorf("the bounds go from %v to %v, and the optimum is %d", last, b, t.optimum)
		}
		if last, changes = b, changes-1; changes == 0 {
			return errStop
		}
		return nil
	})
	s.limits = smallLimits(t.random)
	return s
}

func (t *trial) solve(s *Search) (*run.Run, error) {
	r := run.New(t.options, s.proof)
	driver := goroutines.New(t.options, r.First())
	defer driver.Close()
	defer s.Wait()
	return r, s.Solve(context.Background(), &ask.Series{Run: r, Driver: driver, Rest: func() { driver.Rest(r.Master) }})
}

func TestTheOptimumIsThatOfBruteForce(t *testing.T) {
	reached := map[string]int{}
	for seed := range *seeds {
		trial := newTrial(seed)
		s := trial.newSearch(1 + trial.random.IntN(12))
		r, err := trial.solve(s)
		if errors.Is(err, errStop) {
			saved := s.Save()
			reached["resumed steps"] += len(saved.Steps)
			s = trial.newSearch(0)
			s.Resume(saved)
			r, err = trial.solve(s)
		}
		if b := s.Bounds(); err != nil || !b.Met() || b.Cost != trial.optimum {
			t.Fatalf("seed %d: got %v, %v; want %d", seed, b, err, trial.optimum)
		}
		for _, step := range s.Save().Steps {
			reached[fmt.Sprint("steps: all but one ", step.AllButOne, ", one term ", len(step.Terms) == 1)]++
		}
		reached["broken symmetries"] += len(s.Save().Symmetry)
		reached["no model"] += int(trial.optimum / NoModel)
		reached["checked lemmas"] += int(r.Lemmas())
		reached["ticks of incarnations"] += int(r.Work().Ticks - r.OwnTicks())
	}
	for what, count := range reached {
		if count == 0 || len(reached) != 8 {
			t.Errorf("%s is not reached: %v", what, reached)
		}
	}
}

// The cores would end most small problems first, so here the other side is alone.
func TestTheSearchFromAboveProvesTheOptimumByItself(t *testing.T) {
	coarse, proved := 0, 0
	for seed := range *seeds / 2 {
		trial := newTrial(seed)
		if trial.optimum == NoModel {
			continue
		}
		s := trial.newSearch(0)
		a := s.newAbove(context.Background())
		s.symmetry = func() []cnf.Lit { return s.breakSymmetry(context.Background()) }
		_, err := a.try(nil, 0)
		if seed%2 == 0 {
			a.fruitless[walking] = 1 << 50
		}
		err = errors.Join(err, s.raise(a.objective.lower))
		for turn := 0; err == nil && !s.Bounds().Met() && (a.linear == nil || a.linear.watchdog != nil); turn++ {
			if err = a.turn(); turn > 100_000 {
				t.Fatalf("seed %d: no end at %v", seed, s.Bounds())
			} else if a.linear != nil && a.linear.dropped > 0 {
				coarse++
			}
		}
		if b := s.Bounds(); unlessMet(err) != nil || b.Met() && b.Cost != trial.optimum {
			t.Fatalf("seed %d: got %v, %v; want %d", seed, b, err, trial.optimum)
		} else if b.Met() && a.linear != nil {
			proved++
		}
	}
	if coarse == 0 || proved < *seeds/10 {
		t.Errorf("%d turns with dropped bits, %d optima by linear search", coarse, proved)
	}
}

func TestLocalSearchKeepsItsCountsAndFindsSmallOptima(t *testing.T) {
	missed, models := 0, 0
	for seed := range 300 {
		trial := newTrial(seed)
		w := newWalker(trial.Problem, trial.random)
		best := w.walk(Bounds{Cost: NoModel}, 100_000)
		if _, number := w.model.Violated(trial.Hard); (number == 0) != (len(w.violated[0]) == 0) || w.cost != oracle.Cost(&cnf.Formula{}, trial.Soft, w.model) {
			t.Fatalf("seed %d: the walker's cost %d or its false clauses %v are wrong", seed, w.cost, w.violated)
		}
		for v := cnf.Var(1); int(v) <= trial.Hard.Vars; v++ {
			score := w.score(v)
			if w.flip(v); w.score(v) != -score || (w.variables[v].place != 0) != (score < 0) {
				t.Fatalf("seed %d: the score of %d goes from %d to %d", seed, v, score, w.score(v))
			}
		}
		if trial.optimum != NoModel {
			if models++; best == nil || oracle.Cost(trial.Hard, trial.Soft, best) != trial.optimum {
				missed++
			}
		}
	}
	if missed > models/20 {
		t.Errorf("it misses %d optima of %d", missed, models)
	}
}

func TestAnEncodedInequalityHasItsModels(t *testing.T) {
	for seed := range 400 {
		random := oracle.Random(seed)
		vars, heaviest := 1+random.IntN(7), []int64{1, 4, 30, 300}[random.IntN(4)]
		if seed%40 == 0 {
			vars, heaviest = 3, 1<<58
		}
		var q cnf.Inequality
		for _, l := range oracle.Clause(random, vars, random.IntN(11)) {
			term := cnf.Term{Lit: l, Weight: random.Int64N(2*heaviest+1) - heaviest}
			q.Terms, q.Least = append(q.Terms, term), q.Least+term.Weight*random.Int64N(2)
		}
		q.Least += random.Int64N(3) - 1
		f := &cnf.Formula{Vars: vars}
		encode(f, q, smallLimits(random))
		for model := range oracle.Assignments(vars) {
			assumed, sum := literals.Of(model, vars), int64(0)
			for _, term := range q.Terms {
				if model.Holds(term.Lit) {
					sum += term.Weight
				}
			}
			if oracle.Satisfiable(f, assumed...) != (sum >= q.Least) {
				t.Fatalf("seed %d: %v under %v has the sum %d", seed, q, assumed, sum)
			}
		}
	}
}

func TestACheckRefusesAnExclusionThatDoesNotHold(t *testing.T) {
	soft := []cnf.Soft{{Lits: []cnf.Lit{cnf.FromInt(1)}, Weight: 1}, {Lits: []cnf.Lit{cnf.FromInt(2)}, Weight: 1}}
	s := New(&Problem{&cnf.Formula{Vars: 2}, soft, 2}, options.Default(), true, func(Bounds) error { return nil })
	s.problem.Hard.Add(cnf.FromInt(1), cnf.FromInt(2))
	s.problem.Soft = append(soft, cnf.Soft{Lits: []cnf.Lit{cnf.FromInt(-1), cnf.FromInt(-2)}, Weight: 1})
	if err := s.newAbove(context.Background()).takeExclusions([]Step{{[]int{0, 1}, true}}); unlessMet(err) == nil {
		t.Error("the lower bound has become", s.Bounds().Lower)
	}
}
