package cdcl

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// randomOptions shrinks the intervals, so that a few dozen conflicts reach every technique.
func randomOptions(random *rand.Rand) tuning.Tuning {
	o := tuning.Default()
	oracle.Randomize(random, o.Table()...)
	for _, interval := range []*int{&o.ModeInterval, &o.ReduceInterval, &o.RephaseInterval, &o.ProbeInterval, &o.EliminateInterval} {
		*interval = 1 + *interval%20
	}
	o.ChronoLevels, o.ModeInterval = o.ChronoLevels%4, 1+o.ModeInterval%3
	o.VivifyEffort, o.WalkEffort = 10000, 10000
	return o
}

// path is a chain of nodes, with the formula of each, and all of them as the proof sees them.
type path struct {
	constraints [][][]cnf.Lit
	formulas    []*cnf.Formula
	guards      []cnf.Var
	guarded     *cnf.Formula
}

func randomPath(random *rand.Rand, base *cnf.Formula) path {
	copyOf := func(f *cnf.Formula) *cnf.Formula { return &cnf.Formula{Vars: f.Vars, Lits: slices.Clone(f.Lits)} }
	p := path{constraints: make([][][]cnf.Lit, 1), formulas: []*cnf.Formula{base}, guarded: copyOf(base)}
	for depth := range random.IntN(4) {
		guard, node := cnf.Var(base.Vars+1+depth), copyOf(p.formulas[depth])
		if depth > 0 {
			p.guarded.Add(guard.Neg(), p.guards[depth-1].Pos())
		}
		var added [][]cnf.Lit
		for range 1 + random.IntN(2) {
			clause := oracle.Clause(random, base.Vars, 1+random.IntN(3))
			added = append(added, clause)
			node.Add(clause...)
			p.guarded.Add(append(slices.Clone(clause), guard.Neg())...)
		}
		p.constraints, p.formulas, p.guards = append(p.constraints, added), append(p.formulas, node), append(p.guards, guard)
	}
	return p
}

func (p path) solver(random *rand.Rand, log *trace.Log) *Solver {
	s := New(p.formulas[0], store.Depth(len(p.guards)), Varied(randomOptions(random), random.IntN(8)), random.Uint64(), log)
	for depth, clauses := range p.constraints {
		for _, clause := range clauses {
			s.Add(clause, store.Depth(depth))
		}
	}
	s.ExportUpTo(s.Depth)
	s.SetStyle(shared.FirstStyle(random.IntN(shared.Styles)))
	s.SetTeam(random.IntN(2), 2)
	if random.IntN(3) == 0 {
		s.Pursue(oracle.Clause(random, s.Vars(), 1+random.IntN(6)), false)
	}
	return s
}

func (total *Stats) add(more Stats) {
	total.Add(more.Stats)
	for field, value := range reflect.ValueOf(total).Elem().Fields() {
		if !field.Anonymous {
			value.SetInt(value.Int() + reflect.ValueOf(more).FieldByIndex(field.Index).Int())
		}
	}
}

// Two solvers work on one node and trade clauses. Answers, tags and the proof are all checked.
func TestRandomNodes(t *testing.T) {
	var total Stats
	shallow := 0
	for seed := range 900 {
		random := oracle.Random(seed)
		p := randomPath(random, oracle.WithoutRepeats(oracle.Formula(random, 20+seed%60)))
		node := p.formulas[len(p.guards)]
		var proof bytes.Buffer
		log := trace.New(&proof, nil, p.guards)
		s, other := p.solver(random, log), p.solver(random, log)
		status := s.Solve(0)
		for ; status == Unknown; status = s.Solve(random.Int64N(2000)) {
			for _, c := range s.Exports() {
				if !oracle.Implies(p.formulas[c.Depth], c.Lits) {
					t.Fatalf("seed %d: the node at depth %d does not imply %v", seed, c.Depth, c.Lits)
				}
				if int(c.Depth) < len(p.guards) {
					shallow++
				}
				other.Import(c)
			}
			if random.IntN(10) == 0 {
				s.SetStyle(shared.FirstStyle(random.IntN(shared.Styles)))
			}
			if s, other = other, s; random.IntN(8) == 0 {
				s.SuggestPhases(cnf.Model{byte(random.Int()), byte(random.Int())}, 1+random.IntN(10))
			}
		}
		if status == Satisfied {
			if clause, number := s.Model().Violated(node); number != 0 {
				t.Fatalf("seed %d: the model violates %v", seed, clause)
			}
		} else if oracle.Satisfiable(p.formulas[s.RefutedDepth]) {
			t.Fatalf("seed %d: refuted the satisfiable node at depth %d", seed, s.RefutedDepth)
		}
		s.Retire()
		other.Retire()
		if err := log.Flush(); err != nil {
			t.Fatal(err)
		}
		checker := oracle.NewChecker(p.guarded)
		if err := checker.Check(proof.Bytes()); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if status == Refuted && len(p.guards) > 0 && !checker.Propagates([]cnf.Lit{p.guards[len(p.guards)-1].Neg()}) {
			t.Fatalf("seed %d: the proof does not close the node", seed)
		}
		total.add(s.Stats)
		total.add(other.Stats)
	}
	for field, value := range reflect.ValueOf(total).Fields() {
		if value.IsZero() && field.Name != "Decodings" {
			t.Errorf("no test reached %s", field.Name)
		}
	}
	for name, count := range map[string]int64{
		"eliminated": total.ImportsEliminated, "satisfied": total.ImportsSatisfied, "subsumed": total.ImportsSubsumed,
		"substituted": total.ImportsSubstituted, "short": total.ImportsShort, "used": total.ImportsUsed,
	} {
		if count == 0 {
			t.Errorf("no import was %s", name)
		}
	}
	if shallow == 0 {
		t.Error("no clause got a tag above its node")
	}
}

func TestAssumptionsAndLaterClauses(t *testing.T) {
	failures := 0
	for seed := range 300 {
		random := oracle.Random(seed)
		f := oracle.WithoutRepeats(oracle.Formula(random, 50))
		s := New(f, 0, randomOptions(random), 0, nil)
		s.FreezeAll()
		var assumed []cnf.Lit
		for range 8 {
			assumed = append(assumed[:random.IntN(len(assumed)+1)], oracle.Clause(random, f.Vars, random.IntN(4))...)
			s.Assume(assumed)
			switch s.Solve(1 << 40) {
			case Satisfied:
				model := s.Model()
				if _, number := model.Violated(f); number != 0 || slices.ContainsFunc(assumed, func(l cnf.Lit) bool { return !model.Holds(l) }) {
					t.Fatalf("seed %d: a wrong model under %v", seed, assumed)
				}
			case Failed:
				failures++
				core := s.FailedAssumptions()
				if oracle.Satisfiable(f, core...) || slices.ContainsFunc(core, func(l cnf.Lit) bool { return !slices.Contains(assumed, l) }) {
					t.Fatalf("seed %d: %v is no core of %v", seed, core, assumed)
				}
			default:
				if oracle.Satisfiable(f) {
					t.Fatalf("seed %d: refuted a satisfiable formula", seed)
				}
			}
			clause := oracle.Clause(random, f.Vars, 3)
			f.Add(clause...)
			s.Add(clause, 0)
		}
	}
	if failures == 0 {
		t.Error("no assumptions failed")
	}
}

// These need thousands of conflicts, more than the oracle can follow; their answers are theorems.
func TestLongerRuns(t *testing.T) {
	for seed := range 12 {
		for name, known := range map[string]struct {
			*cnf.Formula
			want Status
		}{
			"pigeons":       {generate.Pigeonhole(6), Refuted},
			"multiplier":    {generate.Multiplier(4), Refuted},
			"waerden at":    {generate.Waerden(3, 7, 46), Refuted},
			"waerden below": {generate.Waerden(3, 7, 45), Satisfied},
		} {
			f := oracle.WithoutRepeats(generate.Shuffle(uint64(seed), known.Formula))
			s := New(f, 0, randomOptions(oracle.Random(seed)), 0, nil)
			if got := s.Solve(1 << 40); got != known.want {
				t.Fatalf("seed %d, %s: status %d, want %d", seed, name, got, known.want)
			}
			if _, number := s.Model().Violated(f); known.want == Satisfied && number != 0 {
				t.Fatalf("seed %d, %s: the model violates clause %d", seed, name, number)
			}
		}
	}
}

func TestLocalSearchSolvesALargeRandomFormula(t *testing.T) {
	f := generate.Random(1, 3, 3000, 12000)
	s := New(f, 0, tuning.Default(), 0, nil)
	if s.Solve(50_000_000) != Satisfied || s.walker != nil {
		t.Fatalf("not solved by the walker after %d conflicts", s.Stats.Conflicts)
	}
	if _, number := s.Model().Violated(f); number != 0 {
		t.Fatalf("the model violates clause %d", number)
	}
}

func TestASnapshotSteersTheFirstDecisions(t *testing.T) {
	f := generate.Random(1, 3, 200, 852)
	parent := New(f, 0, tuning.Default(), 0, nil)
	parent.Solve(100_000)
	snapshot := parent.Snapshot()
	for _, modes := range []tuning.Modes{tuning.FocusedOnly, tuning.StableOnly} {
		o := tuning.Default()
		o.Modes = modes
		child := New(f, 0, o, 0, nil)
		child.AdoptActivity(snapshot)
		child.AdoptPhases(snapshot)
		for _, want := range snapshot[:5] {
			if child.decide(); child.frames[child.level].decision != want {
				t.Fatalf("modes %s: decided %v, want %v", modes, child.frames[child.level].decision, want)
			}
		}
	}
}

func TestAStyleWithoutTheFocusedModeTellsNothingOfIt(t *testing.T) {
	s := pigeonsByResolution(9)
	s.Solve(100_000)
	_, before := s.Averages()
	s.SetStyle(shared.StableCHB)
	if _, after := s.Averages(); before == 0 || after != 0 {
		t.Errorf("the mean level was %v, and is now %v", before, after)
	}
}

func TestNoTwoVariantsAreAlike(t *testing.T) {
	seen := map[tuning.Tuning]int{}
	for variant := range 1024 {
		o := Varied(tuning.Default(), variant)
		if other, known := seen[o]; known {
			t.Fatalf("variants %d and %d are alike", other, variant)
		}
		seen[o] = variant
	}
}

// pigeonsByResolution returns a search that takes very long.
func pigeonsByResolution(holes int) *Solver {
	o := tuning.Default()
	o.Counts = false
	return New(generate.Pigeonhole(holes), 0, o, 0, nil)
}
