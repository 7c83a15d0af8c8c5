package cdcl

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// checkedLog returns the log of a search at the end of a path, with its checker.
func (p path) checkedLog() (*trace.Log, *check.Search) {
	names := make([]cnf.Var, p.formulas[0].Vars+1)
	for v := range names {
		names[v] = cnf.Var(v)
	}
	checker := &check.Search{Base: check.Base{Formula: p.formulas[0], Names: names}}
	log := trace.New(nil, nil, p.guards).Checked(checker)
	log.Begin(true)
	for depth, clauses := range p.constraints {
		for _, clause := range clauses {
			log.Import(clause, trace.Scope(depth))
		}
	}
	return log, checker
}

// A search of a random node answers several questions. Its answers, exports and steps are all checked.
func TestRandomNodesWithConstraints(t *testing.T) {
	var total Stats
	setAside, ended := 0, 0
	for seed := range 300 {
		random, vars := oracle.Random(seed), 10+seed%20
		f := oracle.Constrained(random, vars)
		if seed%4 == 0 {
			f = oracle.WithoutRepeats(oracle.Roster(random, oracle.Encodings["totalizer"], 6, 6+seed%3, 2+seed%2, 2))
		}
		if seed%4 == 1 {
			f = &cnf.Formula{Vars: 30}
			oracle.Encodings["totalizer"](f, oracle.Literals(random, 30, 30), 3+random.IntN(4))
			for range 14 {
				f.Encode(cnf.Constraint{Lits: oracle.Literals(random, 30, 12), IsXOR: true})
			}
		}
		p := randomPath(random, f)
		node := p.formulas[len(p.guards)]
		log, checker := p.checkedLog()
		s := p.solver(random, log)
		o := &s.options
		o.Gauss, o.Counts, o.Arguments, o.Inprocess, o.LocalSearch, o.ConstraintTicks = true, true, true, true, true, 1<<20
		o.ConstraintInterval, s.due.constraints, s.Stats.Ticks = 1+seed%2, 0, 1<<20
		s.given, s.goals = s.options, goals{}
		asked := oracle.Literals(random, min(vars, f.Vars), 5)
		for _, l := range asked {
			s.Freeze(l.Var())
		}
		for range 6 {
			assumed := slices.Clone(asked[:random.IntN(len(asked))])
			for i := range assumed {
				assumed[i] ^= cnf.Lit(random.IntN(2))
			}
			s.Assume(assumed)
			status := Unknown
			for status == Unknown {
				hadParities := s.parities != nil
				status = s.Solve(random.Int64N(300))
				if setAside += min(len(s.pieces.depths), 1); hadParities && s.parities == nil {
					ended++
				}
			}
			if status == Satisfied {
				if clause, number := s.Model().Violated(node); number != 0 || slices.ContainsFunc(assumed, func(l cnf.Lit) bool { return !s.Model().Holds(l) }) {
					t.Fatalf("seed %d: the model violates %v or %v", seed, clause, assumed)
				}
				continue
			}
			failed, depth := s.FailedAssumptions(), s.Depth
			if status == Refuted {
				failed, depth = nil, s.RefutedDepth
			}
			// The checker is the oracle for the larger ones.
			if log.ExportRefuted(failed, trace.Scope(depth)); f.Vars < 60 && oracle.Satisfiable(p.formulas[depth], failed...) {
				t.Fatalf("seed %d: the status %d under %v is wrong", seed, status, assumed)
			}
		}
		s.Exports()
		_ = log.Flush()
		if _, flaw := checker.Summary(); flaw != nil {
			t.Fatalf("seed %d: %v", seed, flaw)
		}
		total.add(s.Stats)
	}
	if min(total.ParityConflicts, total.CountConflicts, total.Decodings, int64(setAside), int64(ended)) < 3 {
		t.Errorf("too little is reached: pieces were aside %d times, parities ended %d times, and %+v", setAside, ended, total)
	}
}

func TestConstraintsAnswerWhatResolutionCannot(t *testing.T) {
	random := oracle.Random(1)
	withXORs := func(f *cnf.Formula, vars, count int, model cnf.Model) *cnf.Formula {
		for range count {
			c := cnf.Constraint{Lits: oracle.Literals(random, vars, vars/2), IsXOR: true}
			if model != nil && !model.Satisfies(c) {
				c.Lits[0] ^= 1
			}
			f.Encode(c)
		}
		return f
	}
	errors, syndrome := oracle.Literals(random, 90, 90), cnf.NewModel(90)
	for i, l := range errors {
		if syndrome.Set(l.Not()); i < 9 {
			syndrome.Set(l)
		}
	}
	decoding := withXORs(&cnf.Formula{Vars: 90}, 90, 45, syndrome)
	decoding.Encode(cnf.AtMost(9, errors))
	// The last variable lifts some rules of the roster, so only the node has all its counts.
	roster, excused := oracle.Roster(random, oracle.Encodings["sequential"], 14, 15, 2, 2), &cnf.Formula{}
	excuse := cnf.Var(roster.Vars + 1).Pos()
	for clause := range roster.Clauses() {
		if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return l.Var() <= 2 }) {
			clause = append(clause, excuse)
		}
		excused.Add(clause...)
	}
	for name, c := range map[string]struct {
		f    *cnf.Formula
		node []cnf.Lit
		want Status
	}{"hashed": {withXORs(generate.Random(1, 3, 60, 120), 60, 50, nil), nil, Refuted}, "decoding": {decoding, nil, Satisfied}, "roster": {excused, []cnf.Lit{excuse.Not()}, Refuted}} {
		s := New(oracle.WithoutRepeats(c.f), 1, tuning.Default(), 0, nil)
		if c.node != nil {
			s.Add(c.node, 1)
		}
		if got := s.Solve(30_000_000); got != c.want {
			t.Errorf("%s: status %d, want %d", name, got, c.want)
		}
	}
}
