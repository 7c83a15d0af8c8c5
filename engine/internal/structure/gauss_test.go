package structure

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// randomXORs returns equations of minSize to maxSize variables.
func randomXORs(random *rand.Rand, vars, count, minSize, maxSize int) *cnf.Formula {
	f := &cnf.Formula{Vars: vars}
	for range count {
		size := minSize + random.IntN(maxSize-minSize+1)
		lits := generate.Random(random.Uint64(), size, vars, 1).Lits[:size]
		for signs := range uint(1 << size) {
			if bits.OnesCount(signs)%2 == 0 {
				clause := make([]cnf.Lit, size)
				for i, l := range lits {
					clause[i] = l ^ cnf.Lit(signs>>i&1)
				}
				f.Add(clause...)
			}
		}
	}
	return f
}

func TestGaussOnRandomSystems(t *testing.T) {
	seen := map[string]int{}
	for seed := range 500 {
		random := oracle.Random(seed)
		vars := 5 + random.IntN(6)
		exercise(t, seed, random, perturbed(random, randomXORs(random, vars, vars/2+random.IntN(vars), 2, 4)), Gauss, seen)
	}
	wantOften(t, seen, "refuted", "proved", "unit", "grown", "solved")
}

func TestGaussFindsEveryUnit(t *testing.T) {
	units := 0
	for seed := range 200 {
		s, f := load(randomXORs(oracle.Random(seed), 9, 8, 3, 5), nil)
		s.Variables[1].Frozen = true
		if Gauss(s, tuning.Default(), ample); s.Refuted == oracle.Satisfiable(f) {
			t.Fatalf("seed %d: refuted = %v", seed, s.Refuted)
		}
		for l := cnf.Var(1).Pos(); int(l.Var()) <= f.Vars && !s.Refuted; l++ {
			if oracle.Implies(f, []cnf.Lit{l}) != (s.Values[l] > 0) {
				t.Fatalf("seed %d: literal %v has value %d", seed, l, s.Values[l])
			}
		}
		units += len(s.Units)
	}
	if units == 0 {
		t.Error("no system has a unit")
	}
}

func TestGaussDecidesLargeSystems(t *testing.T) {
	s, _ := load(generate.Shuffle(1, generate.Tseitin(1, 200)), nil)
	if Gauss(s, tuning.Default(), 100_000); !s.Refuted {
		t.Error("a Tseitin formula is not refuted")
	}
	for _, size := range []int{3, maxXORSize} {
		s, f := load(randomXORs(oracle.Random(1), 400, 340, size, size), nil)
		Gauss(s, tuning.Default(), ample)
		if _, violated := s.Model().Violated(f); violated != 0 || contents(s).Len() != 0 {
			t.Errorf("XORs of %d variables are not solved", size)
		}
	}
}

// hiddenSystem has XORs that are built from AND gates, or have a clause that a shorter one subsumes.
func hiddenSystem(random *rand.Rand, vars, count int) *cnf.Formula {
	f := &cnf.Formula{Vars: vars}
	for range count {
		lits := oracle.Literals(random, vars, 4)
		if random.IntN(2) == 0 {
			f.Encode(cnf.Constraint{Lits: []cnf.Lit{lits[0], lits[1], oracle.GateXOR(random, f, lits[2], lits[3])}, IsXOR: true})
			continue
		}
		// The first clause of the encoding gives way to a part of it.
		var whole cnf.Formula
		whole.Encode(cnf.Constraint{Lits: lits, IsXOR: true})
		f.Lits = append(f.Lits, whole.Lits[1:]...)
	}
	return f
}

func TestGaussFindsHiddenXORs(t *testing.T) {
	seen := map[string]int{}
	for seed := range 300 {
		random := oracle.Random(seed)
		vars := 5 + random.IntN(4)
		exercise(t, seed, random, perturbed(random, hiddenSystem(random, vars, vars/2+random.IntN(vars))), Gauss, seen)
	}
	wantOften(t, seen, "refuted", "proved", "unit")
	s, _ := load(generate.Shuffle(1, hiddenSystem(oracle.Random(1), 200, 220)), nil)
	if Gauss(s, tuning.Default(), ample); !s.Refuted {
		t.Error("220 equations in 200 variables are not refuted")
	}
}
