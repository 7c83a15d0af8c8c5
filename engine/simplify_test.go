package engine_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func ExampleSimplify() {
	var f cnf.Formula
	f.Add(cnf.FromInt(1), cnf.FromInt(2))
	f.Add(cnf.FromInt(-1))
	base, err := engine.Simplify(context.Background(), &f, engine.SimplifyOptions{Tuning: tuning.Default()})
	if err != nil {
		fmt.Println(err)
		return
	}
	// No clause is left, so any model of the base will do.
	model := base.Extend(cnf.NewModel(base.Formula.Vars))
	fmt.Println(base.Formula.Len(), model.Holds(cnf.FromInt(-1)), model.Holds(cnf.FromInt(2)))
	// Output: 0 true true
}

// randomSimplifyOptions turns some switches off.
func randomSimplifyOptions(t *testing.T, random *rand.Rand) engine.SimplifyOptions {
	o := engine.SimplifyOptions{Tuning: tuning.Default()}
	for _, option := range o.Tuning.Table() {
		if option.Topic == tuning.Simplification && option.IsBoolFlag() {
			if err := option.Set(strconv.FormatBool(random.IntN(5) > 0)); err != nil {
				t.Fatal(err)
			}
		}
	}
	o.NoNewVars = random.IntN(4) == 0
	return o
}

// spreadOut multiplies every variable by gap, and adds some irregular clauses.
func spreadOut(random *rand.Rand, f *cnf.Formula, gap int) *cnf.Formula {
	spread := &cnf.Formula{Vars: f.Vars*gap + random.IntN(3), Lits: slices.Clone(f.Lits)}
	for i, l := range spread.Lits {
		spread.Lits[i] = l.On(l.Var() * cnf.Var(gap))
	}
	l := spread.Lits[0]
	spread.Add(l, l, l.Not())
	if random.IntN(50) == 0 {
		spread.Add()
	}
	return spread
}

func checkBaseShape(base *engine.Base, frozen []cnf.Var, checker *oracle.Checker) error {
	used := make([]bool, base.Formula.Vars+1)
	for clause := range base.Formula.Clauses() {
		var named []cnf.Lit
		for _, l := range clause {
			named, used[l.Var()] = append(named, l.On(base.Names[l.Var()])), true
		}
		slices.Sort(named)
		switch {
		case len(slices.CompactFunc(slices.Clone(named), func(a, b cnf.Lit) bool { return a.Var() == b.Var() })) < len(named):
			return fmt.Errorf("%v repeats a variable", named)
		case len(named) == 1 && !slices.Contains(frozen, named[0].Var()), len(named) == 0 && len(base.Formula.Lits) > 1:
			return fmt.Errorf("%v is too short", named)
		case !slices.ContainsFunc(checker.Clauses(), func(c []cnf.Lit) bool { return slices.Equal(c, named) }):
			return fmt.Errorf("%v is not in the proof", named)
		}
	}
	for v := 1; v <= base.Formula.Vars; v++ {
		if name := base.Names[v]; int(name) > base.ProofVars || !used[v] && !slices.Contains(frozen, name) {
			return fmt.Errorf("variable %d is out of place", name)
		}
	}
	return nil
}

// checkBaseMeaning compares base and input under random values of the frozen variables.
func checkBaseMeaning(random *rand.Rand, f *cnf.Formula, base *engine.Base, frozen []cnf.Var) error {
	var outer, inner []cnf.Lit
	for _, v := range frozen {
		l := v.Pos() + cnf.Lit(random.IntN(2))
		outer, inner = append(outer, l), append(inner, l.On(cnf.Var(slices.Index(base.Names, v))))
	}
	satisfiable := oracle.Satisfiable(&base.Formula, inner...)
	if !satisfiable {
		if oracle.Satisfiable(f, outer...) {
			return fmt.Errorf("the base has lost the models with %v", outer)
		}
		return nil
	}
	model := cnf.NewModel(base.Formula.Vars)
	for v := 1; v <= base.Formula.Vars; v++ {
		l := cnf.Var(v).Pos() + cnf.Lit(random.IntN(2))
		if !oracle.Satisfiable(&base.Formula, append(inner, l)...) {
			l = l.Not()
		}
		inner = append(inner, l)
		model.Set(l)
	}
	model = base.Extend(model)
	if clause, number := model.Violated(f); number != 0 {
		return fmt.Errorf("the model violates %v", clause)
	}
	if slices.ContainsFunc(outer, func(l cnf.Lit) bool { return !model.Holds(l) }) {
		return fmt.Errorf("the model does not keep %v", outer)
	}
	return nil
}

func TestBaseStandsForTheInput(t *testing.T) {
	var total engine.SimplifyStats
	for seed := range 800 {
		random := oracle.Random(seed)
		f := spreadOut(random, oracle.Formula(random, 22), []int{1, 1, 2, 100}[seed%4])
		if seed%3 == 0 {
			f = spreadOut(random, oracle.Symmetric(random, 16), 1+seed%2)
		}
		original := slices.Clone(f.Lits)
		var proof bytes.Buffer
		o := randomSimplifyOptions(t, random)
		o.Proof, o.BreakSymmetry, o.SR = &proof, seed%3 == 0, random.IntN(3) > 0
		for range random.IntN(2) * random.IntN(6) {
			o.Frozen = append(o.Frozen, max(1, f.Lits[random.IntN(len(f.Lits))].Var()))
		}
		base, err := engine.Simplify(t.Context(), f, o)
		if err != nil {
			t.Fatal(err)
		}
		checker := oracle.NewChecker(f)
		checker.SR = o.SR
		err = errors.Join(checker.Check(proof.Bytes()), checkBaseShape(base, o.Frozen, checker), checkBaseMeaning(random, f, base, o.Frozen))
		if err != nil || !slices.Equal(f.Lits, original) || o.NoNewVars && base.Stats.Invented > 0 {
			t.Fatalf("seed %d: %v, with %+v", seed, err, base.Stats)
		}
		total.Fixed += base.Stats.Fixed
		total.Substituted += base.Stats.Substituted
		total.Eliminated += base.Stats.Eliminated
		total.Invented += base.Stats.Invented
		total.SymmetryUnits += base.Stats.SymmetryUnits
		total.SymmetryClauses += base.Stats.SymmetryClauses
	}
	if min(total.Fixed, total.Substituted, total.Eliminated, total.Invented, total.SymmetryUnits, total.SymmetryClauses) == 0 {
		t.Errorf("a technique never fired: %+v", total)
	}
}

func TestAHugeInputIsItsOwnBase(t *testing.T) {
	o := engine.SimplifyOptions{Tuning: tuning.Default()}
	o.Tuning.SimplifySize = 1
	shared, copied, renumbered := 0, 0, 0
	for seed := range 400 {
		random := oracle.Random(seed)
		f := oracle.Formula(random, 22)
		if seed%2 == 0 {
			f = spreadOut(random, f, []int{1, 1, 3}[seed%3])
		} else if seed%5 == 0 {
			f.Lits = slices.Insert(f.Lits, []int{0, len(f.Lits)}[random.IntN(2)], 0)
		}
		original := slices.Clone(f.Lits)
		o.Frozen = []cnf.Var{cnf.Var(1 + random.IntN(f.Vars+2))}
		base, err := engine.Simplify(t.Context(), f, o)
		if err != nil {
			t.Fatal(err)
		}
		if err := checkBaseMeaning(random, f, base, o.Frozen); err != nil || !slices.Equal(f.Lits, original) {
			t.Fatalf("seed %d: the input has changed, or: %v", seed, err)
		}
		for clause := range base.Formula.Clauses() {
			variables := map[cnf.Var]bool{}
			for _, l := range clause {
				variables[l.Var()] = true
			}
			if len(variables) < len(clause) || len(clause) == 0 && len(base.Formula.Lits) > 1 {
				t.Fatalf("seed %d: the base has the clause %v", seed, clause)
			}
		}
		switch {
		case base.Stats.Ticks > 0:
			renumbered++
		case len(base.Formula.Lits) > 0 && &base.Formula.Lits[0] == &f.Lits[0]:
			shared++
		default:
			copied++
		}
	}
	if min(shared, copied, renumbered) == 0 {
		t.Errorf("%d bases are shared, %d copied and %d renumbered", shared, copied, renumbered)
	}
}

func TestSimplifyMemoryFollowsContent(t *testing.T) {
	var f cnf.Formula
	f.Add(cnf.Var(cnf.MaxVars).Pos(), cnf.Var(7).Neg())
	f.Add(cnf.Var(7).Pos())
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	base, err := engine.Simplify(t.Context(), &f, engine.SimplifyOptions{Tuning: tuning.Default()})
	runtime.ReadMemStats(&after)
	if err != nil {
		t.Fatal(err)
	}
	if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
		t.Errorf("two clauses took %d bytes", used)
	}
	if clause, number := base.Extend(nil).Violated(&f); number != 0 {
		t.Errorf("the model violates %v", clause)
	}
}

func TestSimplifyReportsErrors(t *testing.T) {
	var f cnf.Formula
	f.Add(cnf.FromInt(1))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := engine.Simplify(cancelled, &f, engine.SimplifyOptions{Tuning: tuning.Default()}); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
	reader, writer := io.Pipe()
	full := errors.New("the disk is full")
	reader.CloseWithError(full)
	if _, err := engine.Simplify(t.Context(), &f, engine.SimplifyOptions{Proof: writer}); !errors.Is(err, full) {
		t.Errorf("with a broken proof file: %v", err)
	}
	if _, err := engine.Simplify(t.Context(), &f, engine.SimplifyOptions{Frozen: []cnf.Var{0}}); err == nil {
		t.Error("variable 0 was frozen")
	}
}

func TestALargeFormulaGetsABudgetByItsSize(t *testing.T) {
	const vars = 2_400_000
	f := &cnf.Formula{Vars: vars}
	for v := cnf.Var(3); v <= vars; v++ {
		f.Add(v.Pos(), (v - 1).Neg(), (v - 2).Neg())
	}
	base, err := engine.Simplify(t.Context(), f, engine.SimplifyOptions{Tuning: tuning.Default()})
	if err != nil {
		t.Fatal(err)
	}
	if base.Formula.Vars > vars/2 {
		t.Errorf("%d of %d variables are left", base.Formula.Vars, vars)
	}
}
