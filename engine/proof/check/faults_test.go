package check

// These tests plant faults between the real engine and its checker, where a bug in the engine would show.

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

type recording []steps.Step

func (r *recording) Take(words []steps.Word) {
	for words = slices.Clone(words); len(words) > 0; {
		var s steps.Step
		s, words, _ = steps.Next(words)
		*r = append(*r, s)
	}
}

func (r recording) playTo(sink steps.Sink) {
	for _, s := range r {
		sink.Take(steps.Append(nil, s.Kind, s.Lits, s.Hints))
	}
}

// upTo returns the steps up to a random one that fits, which is a copy.
func (r recording) upTo(random *rand.Rand, fits func(steps.Step) bool) (recording, *steps.Step) {
	for _, at := range random.Perm(len(r)) {
		if fits(r[at]) {
			part := slices.Clone(r[:at+1])
			part[at].Lits = slices.Clone(part[at].Lits)
			return part, &part[at]
		}
	}
	return nil, nil
}

// searchOfAChild returns the steps of a job, and all that it was given.
func searchOfAChild(t *testing.T, seed int) (r recording, base, given *cnf.Formula) {
	random, o := oracle.Random(seed), tuning.Default()
	o.Lucky, o.ProbeInterval, o.ReduceInterval, o.WalkSolveEffort = false, 5, 10, 0
	base = generate.Random(uint64(seed), 4, 24, 200)
	edge := engine.Edge{Name: 25}
	given = &cnf.Formula{Lits: slices.Clone(base.Lits)}
	for _, l := range oracle.Clause(random, base.Vars, 2) {
		edge.Constraints.Add(l)
		given.Add(l, edge.Name.Neg())
	}
	method := []engine.Method{engine.Search, engine.Search, engine.Conquer, engine.March}[seed%4]
	job := engine.NewJob(engine.Task{Setup: engine.Setup{Base: *base, Tuning: &o, ExportDepths: 2}, Path: []engine.Edge{edge}, Method: method, Checker: &r})
	if _, err := job.Run(1e9); err != nil {
		t.Fatal(err)
	}
	return r, base, given
}

func TestALemmaThatIsTooStrongIsCaught(t *testing.T) {
	caught := map[string]int{}
	for seed := range 400 {
		r, base, given := searchOfAChild(t, seed)
		whole, random := &Search{Base: asItIs(base)}, oracle.Random(seed)
		r.playTo(whole)
		if _, flaw := whole.Summary(); flaw != nil {
			t.Fatalf("seed %d: %v", seed, flaw)
		}
		for _, fault := range []string{"a dropped literal", "a tag too shallow"} {
			part, s := r.upTo(random, func(s steps.Step) bool {
				return s.Kind != steps.Import && s.Kind != steps.Delete && slices.Contains(s.Lits, cnf.Var(25).Neg())
			})
			if s == nil {
				continue
			}
			at := slices.Index(s.Lits, cnf.Var(25).Neg())
			if fault == "a dropped literal" {
				at = random.IntN(len(s.Lits))
			}
			s.Lits = slices.Delete(s.Lits, at, at+1)
			search := &Search{Base: asItIs(base)}
			part.playTo(search)
			if _, flaw := search.Summary(); flaw != nil {
				caught[fault]++
			} else if !oracle.Implies(given, s.Lits) {
				t.Fatalf("seed %d: %s leaves %v, which passes", seed, fault, s.Lits)
			}
		}
	}
	if caught["a dropped literal"] < 50 || caught["a tag too shallow"] < 50 {
		t.Errorf("caught: %v", caught)
	}
}

// The symmetries are found on one formula, and held against the same with a clause more, which may spoil them.
func TestAFalseSymmetryIsCaught(t *testing.T) {
	caught := 0
	for seed := range 400 {
		random := oracle.Random(seed)
		f, o := oracle.Symmetric(random, 14), engine.SimplifyOptions{Tuning: tuning.Default()}
		var r recording
		o.BreakSymmetry, o.SR, o.Checker = true, seed%4 > 0, &r
		base, err := engine.Simplify(t.Context(), f, o)
		if err != nil {
			t.Fatal(err)
		}
		l := NewLedger(f, nil, nil)
		r.playTo(l)
		if l.Seal(Base{&base.Formula, base.Names}); l.Err() != nil {
			t.Fatalf("seed %d: %v", seed, l.Err())
		}
		spoiled := &cnf.Formula{Vars: f.Vars, Lits: slices.Clone(f.Lits)}
		spoiled.Add(oracle.Clause(random, f.Vars, 1+random.IntN(2))...)
		l, now := NewLedger(spoiled, nil, nil), cnf.Formula{Lits: slices.Clone(spoiled.Lits)}
		for _, s := range r {
			if (recording{s}).playTo(l); l.Err() != nil {
				caught++
				break
			}
			// After the first deletion, the steps are about another formula.
			if clause, _ := steps.SplitWitness(s.Lits); s.Kind != steps.Add || now.Len() > spoiled.Len()+30 {
				break
			} else if now.Add(clause...); oracle.Satisfiable(spoiled) && !oracle.Satisfiable(&now) {
				t.Fatalf("seed %d: %v passes, and leaves no model", seed, s.Lits)
			}
		}
	}
	if caught < 20 {
		t.Errorf("only %d are caught", caught)
	}
}
