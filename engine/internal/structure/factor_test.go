package structure

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// randomGrids returns overlapping grids with gaps.
func randomGrids(random *rand.Rand) *cnf.Formula {
	f := &cnf.Formula{Vars: 8 + random.IntN(10)}
	for range 1 + random.IntN(3) {
		columns := oracle.Clause(random, f.Vars, 2+random.IntN(4))
		for range 2 + random.IntN(5) {
			rest := oracle.Clause(random, f.Vars, 1+random.IntN(3))
			for _, l := range columns {
				if random.IntN(15) > 0 {
					f.Add(append(rest, l)...)
				}
			}
		}
	}
	return f
}

func TestFactorOnRandomGrids(t *testing.T) {
	seen := map[string]int{}
	for seed := range 1000 {
		random := oracle.Random(seed)
		exercise(t, seed, random, perturbed(random, randomGrids(random)), Factor, seen)
	}
	wantOften(t, seen, "factored", "factored twice")
}

func TestFactorMakesAtMostOneLinear(t *testing.T) {
	const n = 100
	f := &cnf.Formula{}
	for a := cnf.Var(1); a <= n; a++ {
		for b := a + 1; b <= n; b++ {
			f.Add(a.Neg(), b.Neg())
		}
	}
	s, _ := load(generate.Shuffle(1, f), nil)
	Factor(s, tuning.Default(), ample)
	if clauses := contents(s).Len(); clauses > 3*n {
		t.Errorf("%d clauses remain", clauses)
	}
}

func TestFactorLooksPastSubsumingClauses(t *testing.T) {
	f := &cnf.Formula{}
	for row := cnf.Var(3); row <= 9; row += 2 {
		f.Add(row.Pos(), (row + 1).Pos())
		f.Add(row.Pos(), (row + 1).Pos(), cnf.FromInt(1))
		f.Add(row.Pos(), (row + 1).Pos(), cnf.FromInt(2))
	}
	s, _ := load(f, nil)
	if Factor(s, tuning.Default(), ample); contents(s).Len() != f.Len()-gain(2, 4) {
		t.Errorf("%d of %d clauses remain", contents(s).Len(), f.Len())
	}
}

func TestFactorIsNotMisledByEqualSums(t *testing.T) {
	// 1 ∨ 2 ∨ 3 is listed as if it were the missing cell 1 ∨ 2 ∨ 12 of a grid.
	f := &cnf.Formula{}
	f.Add(cnf.FromInt(1), cnf.FromInt(2), cnf.FromInt(3))
	for row := 2; row <= 6; row += 2 {
		for column := 10; column <= 12; column++ {
			if row != 2 || column != 12 {
				f.Add(cnf.FromInt(1), cnf.FromInt(row), cnf.FromInt(column))
			}
		}
	}
	s, _ := load(f, nil)
	factors := newFactorer(s, tuning.Default(), &meter{budget: ample})
	for i, entry := range factors.pool {
		if entry.ref == 1 {
			factors.pool[i].sum += mix(cnf.FromInt(12)) - mix(cnf.FromInt(3))
		}
	}
	if factors.try(cnf.FromInt(10)) == 0 {
		t.Fatal("the two full rows are not factored")
	}
	if after := contents(s); !slices.Equal(after.Lits[:4], f.Lits[:4]) || oracle.Implies(after, []cnf.Lit{cnf.FromInt(1), cnf.FromInt(2), cnf.FromInt(12)}) {
		t.Errorf("the false cell is used: %v", after.Lits)
	}
}
