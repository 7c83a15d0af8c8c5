package structure

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// randomPigeons gives each pigeon none, one or two literals in each hole. At
// times a literal, or its complement, serves twice.
func randomPigeons(random *rand.Rand) *cnf.Formula {
	f := &cnf.Formula{}
	holes := make([][]cnf.Lit, 2+random.IntN(3))
	for range len(holes) + random.IntN(3) {
		var pigeon []cnf.Lit
		for hole, others := range holes {
			for range []int{0, 1, 1, 1, 1, 2}[random.IntN(6)] {
				l := cnf.Var(f.Vars + 1).Pos()
				if f.Vars > 0 && random.IntN(25) == 0 {
					l = oracle.Clause(random, f.Vars, 1)[0]
				}
				f.Vars = max(f.Vars, int(l.Var()))
				for _, other := range others {
					f.Add(l.Not(), other.Not())
				}
				pigeon, holes[hole] = append(pigeon, l), append(holes[hole], l)
			}
		}
		f.Add(pigeon...)
	}
	return f
}

func TestCountOnRandomPigeons(t *testing.T) {
	seen := map[string]int{}
	for seed := range 1500 {
		random := oracle.Random(seed)
		if f := randomPigeons(random); f.Vars > 0 {
			exercise(t, seed, random, perturbed(random, f), Count, seen)
		}
	}
	wantOften(t, seen, "refuted", "proved")
}

// dominoes covers an n by n board, but for the squares cut out, with dominoes.
func dominoes(n int, cut ...int) *cnf.Formula {
	f := &cnf.Formula{}
	covers, isCut := make([][]cnf.Lit, n*n), make([]bool, n*n)
	for _, square := range cut {
		isCut[square] = true
	}
	for a := range covers {
		for _, b := range []int{a + 1, a + n} {
			if b < n*n && (b == a+n || b%n != 0) && !isCut[a] && !isCut[b] {
				f.Vars++
				covers[a], covers[b] = append(covers[a], cnf.Var(f.Vars).Pos()), append(covers[b], cnf.Var(f.Vars).Pos())
			}
		}
	}
	for _, lits := range covers {
		if len(lits) > 0 {
			f.Add(lits...)
		}
		for i, a := range lits {
			for _, b := range lits[:i] {
				f.Add(a.Not(), b.Not())
			}
		}
	}
	return f
}

// Among few holes, unit propagation can make up for a missing step.
func TestCountProvesLargerCases(t *testing.T) {
	for seed := range uint64(3) {
		for _, f := range []*cnf.Formula{generate.Pigeonhole(6), dominoes(6, 0, 35)} {
			var proof bytes.Buffer
			s, f := load(generate.Shuffle(seed, f), trace.New(&proof, nil, nil))
			Count(s, tuning.Default(), ample)
			if err := cmp.Or(s.Log.Flush(), oracle.Refutes(f, proof.Bytes())); err != nil {
				t.Errorf("seed %d, %d variables: %v", seed, f.Vars, err)
			}
		}
	}
}

func TestCountDecidesShuffledFamilies(t *testing.T) {
	buried := generate.Pigeonhole(12)
	buried.Vars = 400
	buried.Lits = append(generate.Random(1, 3, buried.Vars, 800).Lits, buried.Lits...)
	for name, c := range map[string]struct {
		f       *cnf.Formula
		refuted bool
	}{
		"pigeonhole": {generate.Pigeonhole(20), true}, "buried": {buried, true},
		"mutilated board": {dominoes(20, 0, 399), true}, "board": {dominoes(20, 0, 19), false},
		"queens": {generate.Queens(12), false},
	} {
		for seed := range uint64(10) {
			s, _ := load(generate.Shuffle(seed, c.f), nil)
			if Count(s, tuning.Default(), 1_000_000); s.Refuted != c.refuted {
				t.Errorf("%s, seed %d: refuted = %v", name, seed, s.Refuted)
			}
		}
	}
}
