package circuit

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func leavesIn(f *cnf.Formula, order []cnf.Var) int {
	ordered, _ := oracle.Renumbered(f, order)
	c := New(ordered, nil)
	return len(c.ConeOf(c.Constraints.Lits).Leaves)
}

func TestPeelingFindsTheInputsOfAShuffledCircuit(t *testing.T) {
	for seed := range 300 {
		random := oracle.Random(seed)
		shape := oracle.RandomShape(random, 40)
		shape.Noise, shape.OneSided = 0, false
		f, _ := oracle.Circuit(random, shape)
		if order, _, _ := Peel(f, 1e6); leavesIn(f, order) > shape.Inputs {
			t.Fatalf("seed %d: %d inputs are found in %+v", seed, leavesIn(f, order), shape)
		}
	}
}

func TestNarrowingFindsFewInputsAmidNoise(t *testing.T) {
	missed := 0
	for seed := range 150 {
		random := oracle.Random(seed)
		shape := oracle.RandomShape(random, 30)
		shape.Inputs, shape.Gates, shape.Noise, shape.OneSided = 18+seed%8, 120, 1+seed%3, seed%2 == 0
		f, _ := oracle.Circuit(random, shape)
		// A dropped clause makes an input of its gate.
		peeled, _, _ := Peel(f, 1e6)
		ordered, _ := oracle.Renumbered(f, peeled)
		var guess []cnf.Var
		for _, v := range New(ordered, nil).Inputs() {
			guess = append(guess, peeled[v-1])
		}
		if order, _ := Narrow(f, Narrowing{Guess: guess, Most: 48, Budget: 1e6}); order == nil || leavesIn(f, order) > shape.Inputs+shape.Noise {
			missed++
		}
	}
	if missed > 25 {
		t.Errorf("%d of 150 circuits have got more inputs than they were made with", missed)
	}
}

func TestAFormulaWithoutGatesIsGivenUpEarly(t *testing.T) {
	f := generate.Random(1, 3, 20_000, 80_000)
	if order, _, ticks := Peel(f, 1e9); order != nil || ticks > int64(len(f.Lits)) {
		t.Errorf("it has taken %d ticks for %d literals, and found an order of %d", ticks, len(f.Lits), len(order))
	}
}

func TestRecoveryTakesLinearTime(t *testing.T) {
	perLiteral := func(gates int) float64 {
		f, _ := oracle.Circuit(oracle.Random(gates), oracle.CircuitShape{Inputs: 20, Gates: gates, Miter: true})
		order, _, ticks := Peel(f, 1e9)
		ordered, _ := oracle.Renumbered(f, order)
		return float64(ticks+New(ordered, nil).Ticks) / float64(len(f.Lits))
	}
	if small, large := perLiteral(500), perLiteral(8000); large > 2*small {
		t.Errorf("the ticks for each literal grow from %.1f to %.1f", small, large)
	}
}

// Whatever the order, the patterns that survive are those that are part of a model.
func TestEnumerationAgreesWithBruteForce(t *testing.T) {
	reached := map[string]int{}
	for seed := range 400 {
		random := oracle.Random(seed)
		f, _ := oracle.Circuit(random, oracle.RandomShape(random, 6+7*(seed%10/9)))
		order, _, _ := Peel(f, 1e6)
		if narrow, _ := Narrow(f, Narrowing{Most: 14, Budget: 1e5}); narrow != nil && seed%2 == 0 {
			order = narrow
		}
		for range seed % 3 {
			i, j := random.IntN(len(order)), random.IntN(len(order))
			order[i], order[j] = order[j], order[i]
		}
		f, _ = oracle.Renumbered(f, order)
		cube := oracle.Clause(random, f.Vars, random.IntN(3))
		c := New(f, literals.Variables(cube))
		cone := c.ConeOf(c.Constraints.Lits, cube)
		if len(cone.Leaves) > 13 {
			continue
		}
		e, count := c.Enumerate(cone, Goal{Cube: cube, Clauses: c.Constraints}), int64(0)
		for ; e.Find(e.End, 1<<40); e.Next++ {
			survivors, words := e.Survivors(), make([]uint64, f.Vars+1)
			count += int64(survivors.Count())
			for _, l := range e.First() {
				words[l.Var()] = uint64(l&1) ^ 1
			}
			c.Simulate(words)
			if _, violated := ModelAt(words, 0).Violated(literals.AsUnits(f, cube)); violated != 0 {
				t.Fatalf("seed %d: a pattern violates clause %d", seed, violated)
			}
		}
		if want := oracle.Count(literals.AsUnits(f, cube), cone.Leaves); count != want {
			t.Fatalf("seed %d: %d patterns survive, and %d have a model", seed, count, want)
		}
		for name, holds := range map[string]bool{
			"models": count > 0, "no model": count == 0, "levels": len(e.Levels) > 0,
			"one-sided gates": slices.ContainsFunc(cone.Gates, func(v cnf.Var) bool { return c.Gates[v].Kind == OneSided }),
			"wide gates":      slices.ContainsFunc(cone.Gates, func(v cnf.Var) bool { return len(c.Gates[v].Fanins) > 6 }),
		} {
			reached[name] += map[bool]int{true: 1}[holds]
		}
	}
	for name, count := range reached {
		if count == 0 {
			t.Errorf("no run has reached %s", name)
		}
	}
}
