package lasolve

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func TestMinimizeAndMinimalCoreBetweenOtherCalls(t *testing.T) {
	shrunk := 0
	for seed := range *seeds {
		r := newTrial(t, seed, nil)
		r.options.SeriesTicks, r.question.MaxConflicts = r.random.Int64N(10), 0
		hard, soft := oracle.Weighted(r.random, 10)
		// The variables lie far apart, and an encoding has some of its own.
		numbers := func(lits []cnf.Lit) (spread []int) {
			for _, l := range lits {
				spread = append(spread, 1000*l.Int())
			}
			return spread
		}
		must(t, r.AddAtMost(3, 1, 2, 3, 4, 5, 6, 7))
		for clause := range hard.Clauses() {
			must(t, r.Add(numbers(clause)...))
		}
		for _, known := range []int{len(soft) / 2, len(soft)} {
			for _, s := range soft[len(r.soft):known] {
				must(t, r.AddSoft(s.Weight, numbers(s.Lits)...))
			}
			assumed := oracle.Clause(r.random, hard.Vars, r.random.IntN(3))
			assuming := literals.AsUnits(hard, assumed)
			want := oracle.LeastCost(assuming, soft[:known])
			got, err := r.Minimize(context.Background(), numbers(assumed)...)
			if err != nil || got.Found != (want != math.MaxUint64) || got.Found && (got.Cost != want || got.Lower != want) {
				t.Fatalf("seed %d: got %+v, %v; want %d", seed, got, err, want)
			}
			if model := cnf.NewModel(hard.Vars); got.Found {
				all, err := r.Model()
				for _, n := range all {
					model.Set(cnf.FromInt(n / 1000))
				}
				if cost := oracle.Cost(assuming, soft[:known], model); err != nil || cost != want {
					t.Fatalf("seed %d: the model %v costs %d, %v; want %d", seed, all, cost, err, want)
				}
			}
			assumed = oracle.Clause(r.random, hard.Vars, 8)
			if satisfiable, err := r.Solve(context.Background(), numbers(assumed)...); err != nil || satisfiable != oracle.Satisfiable(hard, assumed...) {
				t.Fatalf("seed %d: Solve says %v, %v", seed, satisfiable, err)
			} else if satisfiable {
				continue
			}
			failed, _ := r.Failed()
			core, err := r.MinimalCore(context.Background())
			var lits []cnf.Lit
			for _, n := range core {
				lits = append(lits, cnf.FromInt(n/1000))
			}
			isMinimal := !oracle.Satisfiable(hard, lits...)
			for i := range lits {
				isMinimal = isMinimal && slices.Contains(assumed, lits[i]) && oracle.Satisfiable(hard, slices.Delete(slices.Clone(lits), i, i+1)...)
			}
			if shrunk += len(failed) - len(core); err != nil || !isMinimal {
				t.Fatalf("seed %d: got the core %v, %v", seed, core, err)
			}
		}
		must(t, r.Close())
	}
	if shrunk == 0 {
		t.Error("no core had an assumption to spare")
	}
}

func TestAStoppedMinimizeLeavesItsBestModel(t *testing.T) {
	s, err := New(Options{Incarnations: 2})
	must(t, err)
	defer s.Close()
	for clause := range generate.Random(1, 3, 200, 3000).Clauses() {
		must(t, s.AddSoft(2, new(Solver).numbersOf(clause)...))
	}
	if err := s.AddSoft(cnf.MaxWeight, 1); err == nil {
		t.Error("the weights overflow unnoticed")
	}
	for limit := 50 * time.Millisecond; ; limit *= 2 {
		ctx, cancel := context.WithTimeout(context.Background(), limit)
		got, err := s.Minimize(ctx)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(got, err)
		} else if !got.Found {
			continue
		}
		if model, err := s.Model(); err != nil || len(model) != 200 || got.Lower >= got.Cost {
			t.Error(got, len(model), err)
		}
		return
	}
}
