package simplify

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

const ample = 1 << 32

// wiring builds circuits.
type wiring struct{ cnf.Formula }

func (w *wiring) input() cnf.Lit {
	w.Vars++
	return cnf.Var(w.Vars).Pos()
}

func (w *wiring) and(a, b cnf.Lit) cnf.Lit {
	out := w.input()
	w.Add(out.Not(), a)
	w.Add(out.Not(), b)
	w.Add(out, a.Not(), b.Not())
	return out
}

func (w *wiring) ite(condition, then, otherwise cnf.Lit) cnf.Lit {
	out := w.input()
	for sign := range cnf.Lit(2) {
		w.Add(condition.Not(), then^sign, out.Not()^sign)
		w.Add(condition, otherwise^sign, out.Not()^sign)
	}
	return out
}

func (w *wiring) xor(a, b cnf.Lit) cnf.Lit { return w.ite(a, b.Not(), b) }

func (w *wiring) xorOfANDs(a, b cnf.Lit) cnf.Lit {
	return w.and(w.and(a, b).Not(), w.and(a.Not(), b.Not()).Not())
}

// multiply returns the low half of a product.
func (w *wiring) multiply(a, b []cnf.Lit, xor func(a, b cnf.Lit) cnf.Lit) []cnf.Lit {
	var sum []cnf.Lit
	for _, l := range a {
		sum = append(sum, w.and(l, b[0]))
	}
	for row := 1; row < len(b); row++ {
		bit := w.and(a[0], b[row])
		carry := w.and(sum[row], bit)
		sum[row] = xor(sum[row], bit)
		for i := row + 1; i < len(sum); i++ {
			bit = w.and(a[i-row], b[row])
			odd := xor(sum[i], bit)
			sum[i], carry = xor(odd, carry), w.ite(odd, carry, bit)
		}
	}
	return sum
}

// miter says that two multipliers differ.
func miter(bits int, isomorphic bool) *cnf.Formula {
	var w wiring
	var a, b, differences []cnf.Lit
	for range bits {
		a, b = append(a, w.input()), append(b, w.input())
	}
	xor := w.xorOfANDs
	if isomorphic {
		xor = w.xor
	}
	first := w.multiply(a, b, w.xor)
	for i, l := range w.multiply(a, b, xor) {
		differences = append(differences, w.xor(l, first[i]))
	}
	w.Add(differences...)
	return &w.Formula
}

func TestCongruenceSolvesIsomorphicMiter(t *testing.T) {
	for _, enabled := range []bool{false, true} {
		o := tuning.Default()
		o.Congruence, o.Sweep = enabled, false
		s := store.FromInput(miter(48, true), nil, nil)
		if New(o).Probe(s, ample); s.Refuted != enabled {
			t.Errorf("congruence %t, refuted %t", enabled, s.Refuted)
		}
	}
}

func TestSweepingSolvesRewrittenMiter(t *testing.T) {
	for _, enabled := range []bool{false, true} {
		o := tuning.Default()
		o.Sweep = enabled
		s, z := store.FromInput(miter(16, false), nil, nil), New(o)
		for range 2 {
			z.Probe(s, ample)
		}
		if s.Refuted != enabled {
			t.Errorf("sweeping %t, refuted %t", enabled, s.Refuted)
		}
	}
}

func TestMiterProofsHoldAtEveryDepth(t *testing.T) {
	for seed := range 16 {
		n := newNode(oracle.Random(seed), miter(4, seed%2 == 0))
		z := New(tuning.Default())
		for range 2 {
			z.Probe(n.Store, ample)
		}
		if err := n.checkProof(); err != nil || !n.Refuted {
			t.Fatalf("seed %d: refuted %t, %v", seed, n.Refuted, err)
		}
	}
}

// Without substitution the graph keeps its cycles, duplicates and failed literals.
func TestBinaryTechniquesOnRawGraphs(t *testing.T) {
	var total Stats
	for seed := range 1000 {
		random := oracle.Random(seed)
		f := &cnf.Formula{Vars: 4 + random.IntN(12)}
		for range f.Vars + random.IntN(f.Vars) {
			f.Add(oracle.Clause(random, f.Vars, 2)...)
		}
		o := tuning.Default()
		o.Substitute, o.Eliminate, o.Backbone = false, false, seed%2 == 0
		z := New(o)
		z.Stats = total
		if err := newNode(random, f).exercise(z); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		total = z.Stats
	}
	if min(total.Backbones, total.Transitive) < 100 {
		t.Errorf("too little was done: %+v", total)
	}
}

func TestChainOfUnitsTakesLinearWork(t *testing.T) {
	const length = 10_000
	var f cnf.Formula
	for v := cnf.Var(1); v < length; v++ {
		f.Add(v.Pos(), (v + 1).Neg())
	}
	f.Add(cnf.Var(length).Pos())
	s := store.FromInput(&f, nil, nil)
	if ticks := New(tuning.Default()).Propagate(s); len(s.Units) != length || ticks > 30*length {
		t.Errorf("%d units in %d ticks", len(s.Units), ticks)
	}
}

func TestWorkFollowsTheBudget(t *testing.T) {
	random, f := oracle.Random(1), &cnf.Formula{Vars: 5000}
	for range 5 * f.Vars {
		f.Add(oracle.Clause(random, f.Vars, 3)...)
	}
	o := tuning.Default()
	o.SimplifyFloor = 0
	s, z := store.FromInput(f, nil, nil), New(o)
	const calls, budget = 100, 500_000
	for range calls {
		z.Probe(s, budget)
		z.Eliminate(s, budget)
	}
	if z.Stats.Eliminated == 0 || z.Stats.Ticks > calls*budget/3 {
		t.Errorf("with a budget of %d: %+v", calls*budget, z.Stats)
	}
}

func TestInterruptionLeavesTheStoreClean(t *testing.T) {
	n := &node{Store: store.FromInput(miter(64, false), nil, nil)}
	z, polls := New(tuning.Default()), 0
	z.Interrupted = func() bool { polls++; return polls > 3 }
	ticks := z.Probe(n.Store, ample) + z.Eliminate(n.Store, ample)
	if err := n.checkClean(); err != nil || n.Refuted || ticks > 8*pollInterval {
		t.Errorf("after %d ticks: refuted %t, %v", ticks, n.Refuted, err)
	}
}

func TestLearnedClausesKeepTheirStanding(t *testing.T) {
	clause := func(numbers ...int) (lits []cnf.Lit) {
		for _, number := range numbers {
			lits = append(lits, cnf.FromInt(number))
		}
		return lits
	}
	s := store.New(8, nil)
	s.Derive(store.Clause{}, clause(1, 2, 3, 4))
	s.Derive(store.Clause{}, clause(5, -8))
	s.Derive(store.Clause{}, clause(-5, 8))
	s.Derive(store.Clause{Flags: store.Redundant, Glue: 2}, clause(1, 2, 3))
	s.Derive(store.Clause{Flags: store.Redundant, Glue: 3, Used: 2}, clause(6, 7, 8))
	New(tuning.Default()).Probe(s, ample)
	var got []store.Clause
	var last []cnf.Lit
	for _, c := range s.All() {
		last = c.Lits()
		got = append(got, store.Clause{Size: c.Size, Flags: c.Flags & store.Redundant, Glue: c.Glue, Used: c.Used})
	}
	want := []store.Clause{{Size: 3, Glue: 2}, {Size: 3, Flags: store.Redundant, Glue: 3, Used: 2}}
	if !slices.Equal(got, want) || !slices.Equal(last, clause(6, 7, 5)) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
