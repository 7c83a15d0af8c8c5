package structure

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

type technique func(*store.Store, tuning.Tuning, int64) int64

const ample = 1 << 40

// load stores the clauses of f that have two or more variables, and returns them too.
func load(f *cnf.Formula, log *trace.Log) (*store.Store, *cnf.Formula) {
	s, loaded := store.New(f.Vars, log), &cnf.Formula{Vars: f.Vars}
	for clause := range f.Clauses() {
		p := prover{}
		if p.normalize(clause) && len(p.clause) > 1 {
			s.Append(store.Clause{}, p.clause)
			loaded.Add(p.clause...)
		}
	}
	return s, loaded
}

func contents(s *store.Store) *cnf.Formula {
	f := &cnf.Formula{Vars: s.Vars()}
	for _, c := range s.All() {
		f.Add(c.Lits()...)
	}
	for _, l := range s.Units {
		f.Add(l)
	}
	if s.Refuted {
		f.Add()
	}
	return f
}

// anyModel returns a random model of the satisfiable f over the given variables.
func anyModel(random *rand.Rand, f *cnf.Formula, vars []cnf.Var) []cnf.Lit {
	var model []cnf.Lit
	for _, v := range vars {
		if model = append(model, v.Pos()^cnf.Lit(random.IntN(2))); !oracle.Satisfiable(f, model...) {
			model[len(model)-1] ^= 1
		}
	}
	return model
}

// exercise runs a technique on a formula under random conditions, checks the
// answer, a model and the proof, and counts in seen what has happened.
func exercise(t *testing.T, seed int, random *rand.Rand, f *cnf.Formula, run technique, seen map[string]int) {
	t.Helper()
	o, budget := tuning.Default(), int64(ample)
	if random.IntN(3) == 0 {
		oracle.Randomize(random, o.Table()...)
	}
	if random.IntN(5) == 0 {
		budget = random.Int64N(4000)
	}
	var (
		proof bytes.Buffer
		log   *trace.Log
	)
	if random.IntN(2) == 0 {
		log = trace.New(&proof, nil, nil)
	}
	s, f := load(generate.Shuffle(random.Uint64(), f), log)
	frozen := random.IntN(4) == 0 && f.Vars > 0
	if frozen {
		s.Variables[1+random.IntN(f.Vars)].Frozen = true
	}
	run(s, o, budget)
	after := contents(s)
	if log != nil {
		checkProof(t, seed, f, after, log, &proof)
	}
	satisfiable := oracle.Satisfiable(f)
	if oracle.Satisfiable(after) != satisfiable {
		t.Fatalf("seed %d: the answer changes from satisfiable = %v", seed, satisfiable)
	}
	if satisfiable {
		checkModels(t, seed, random, s, f, frozen)
	}
	for event, happened := range map[string]bool{
		"refuted": s.Refuted && log == nil, "proved": s.Refuted && log != nil, "unit": len(s.Units) > 0,
		"solved": len(s.Extension) > 0, "grown": after.Len() > f.Len()+len(s.Units)+1,
		"factored": log == nil && s.Vars() > f.Vars, "factored twice": log == nil && s.Vars() > f.Vars+1,
	} {
		if happened {
			seen[event]++
		}
	}
}

func checkProof(t *testing.T, seed int, before, after *cnf.Formula, log *trace.Log, proof *bytes.Buffer) {
	t.Helper()
	if err := log.Flush(); err != nil {
		t.Fatal(err)
	}
	checker := oracle.NewChecker(before)
	if err := checker.Check(proof.Bytes()); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	for clause := range after.Clauses() {
		if sorted := slices.Sorted(slices.Values(clause)); !slices.ContainsFunc(checker.Clauses(), func(c []cnf.Lit) bool { return slices.Equal(c, sorted) }) {
			t.Fatalf("seed %d: the proof lacks %v", seed, clause)
		}
	}
}

// checkModels carries a random model each way between f and the store.
func checkModels(t *testing.T, seed int, random *rand.Rand, s *store.Store, f *cnf.Formula, frozen bool) {
	t.Helper()
	after := contents(s)
	var old, kept []cnf.Var
	for v := cnf.Var(1); int(v) <= s.Vars(); v++ {
		if int(v) <= f.Vars {
			old = append(old, v)
		}
		if !s.Variables[v].Removed {
			kept = append(kept, v)
		} else if slices.Contains(after.Lits, v.Pos()) || slices.Contains(after.Lits, v.Neg()) || frozen && int(v) <= f.Vars {
			t.Fatalf("seed %d: variable %d must not be removed", seed, v)
		}
	}
	if model := anyModel(random, f, old); !oracle.Satisfiable(after, model...) {
		t.Fatalf("seed %d: the model %v is lost", seed, model)
	}
	for _, l := range anyModel(random, after, kept) {
		s.Values[l], s.Values[l.Not()] = 1, -1
	}
	if clause, number := s.Model().Violated(f); number != 0 {
		t.Fatalf("seed %d: the extended model violates %v", seed, clause)
	}
}

func wantOften(t *testing.T, seen map[string]int, events ...string) {
	t.Helper()
	for _, event := range events {
		if seen[event] < 10 {
			t.Errorf("%q is too rare in %v", event, seen)
		}
	}
}

// perturbed returns f, at times without one clause or with some random ones.
func perturbed(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	clauses := slices.Collect(f.Clauses())
	if len(clauses) == 0 {
		return f
	}
	if at := random.IntN(len(clauses)); random.IntN(3) == 0 {
		clauses = slices.Delete(clauses, at, at+1)
	}
	g := &cnf.Formula{Vars: f.Vars}
	for _, clause := range clauses {
		if g.Add(clause...); random.IntN(30) == 0 {
			g.Add(clause...)
		}
	}
	for range max(0, random.IntN(8)-3) {
		g.Add(oracle.Clause(random, f.Vars, 2+random.IntN(3))...)
	}
	return g
}

func TestAllTechniquesInTurn(t *testing.T) {
	seen := map[string]int{}
	for seed := range 600 {
		random := oracle.Random(seed)
		exercise(t, seed, random, oracle.Formula(random, 14), func(s *store.Store, o tuning.Tuning, budget int64) int64 {
			return Count(s, o, budget) + Factor(s, o, budget) + Gauss(s, o, budget)
		}, seen)
	}
	wantOften(t, seen, "refuted", "factored")
}

func TestSwitchesAndBudgets(t *testing.T) {
	for name, c := range map[string]struct {
		run technique
		f   *cnf.Formula
	}{
		"gauss": {Gauss, generate.Tseitin(1, 2000)}, "count": {Count, generate.Pigeonhole(40)}, "factor": {Factor, generate.Queens(30)},
	} {
		s, f := load(c.f, nil)
		if ticks := c.run(s, tuning.Tuning{}, ample) + c.run(s, tuning.Default(), 0); ticks != 0 || !slices.Equal(contents(s).Lits, f.Lits) {
			t.Errorf("%s works when switched off or given no ticks", name)
		}
		whole := c.run(s, tuning.Default(), ample)
		if contents(s).Len() == f.Len() {
			t.Errorf("%s changes nothing", name)
		}
		s, _ = load(c.f, nil)
		if ticks := c.run(s, tuning.Default(), whole/2); ticks > whole*3/4 {
			t.Errorf("%s takes %d ticks of a budget of %d", name, ticks, whole/2)
		}
	}
}

func TestConclusionsWithTooLongProofsAreLeftOut(t *testing.T) {
	for _, f := range []*cnf.Formula{generate.Tseitin(1, 50), generate.Pigeonhole(12)} {
		var proof bytes.Buffer
		s, _ := load(f, trace.New(&proof, nil, nil))
		o := tuning.Default()
		o.ProofSteps = 1000
		Gauss(s, o, ample)
		Count(s, o, ample)
		if err := s.Log.Flush(); err != nil || s.Refuted || proof.Len() > 0 || s.Vars() != f.Vars {
			t.Errorf("refuted = %v, with %d bytes of proof and %d variables; %v", s.Refuted, proof.Len(), s.Vars(), err)
		}
	}
}

func BenchmarkTechniques(b *testing.B) {
	for _, c := range []struct {
		name string
		run  technique
		f    *cnf.Formula
	}{
		{"gauss/tseitin", Gauss, generate.Tseitin(1, 200)}, {"gauss/circuit", Gauss, generate.Circuit(1, 100_000)},
		{"count/pigeonhole", Count, generate.Pigeonhole(20)}, {"count/circuit", Count, generate.Circuit(1, 100_000)},
		{"factor/queens", Factor, generate.Queens(60)}, {"factor/circuit", Factor, generate.Circuit(1, 100_000)},
	} {
		b.Run(c.name, func(b *testing.B) {
			ticks := int64(0)
			for b.Loop() {
				b.StopTimer()
				s, _ := load(c.f, nil)
				b.StartTimer()
				ticks += c.run(s, tuning.Default(), ample)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(ticks), "ns/tick")
		})
	}
}
