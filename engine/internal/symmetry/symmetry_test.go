package symmetry

import (
	"bytes"
	"fmt"
	"math/bits"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// broken is a formula after Break, in the variables of the proof.
type broken struct {
	*store.Store
	stats   Stats
	formula *cnf.Formula
	steps   bytes.Buffer
}

func breakFormula(t *testing.T, f *cnf.Formula, frozen []cnf.Var, o Options, logged bool) *broken {
	b := &broken{}
	var log *trace.Log
	if logged {
		log = trace.New(&b.steps, nil, nil)
	}
	b.Store = store.FromInput(f, frozen, log)
	z := simplify.New(tuning.Default())
	z.Propagate(b.Store)
	b.stats = Break(b.Store, z, o)
	if err := log.Flush(); err != nil {
		t.Fatal(err)
	}
	b.formula = &cnf.Formula{Vars: b.OuterVars}
	if b.Refuted {
		b.formula.Add()
		return b
	}
	for _, l := range b.Units {
		b.formula.Add(b.ToOuter([]cnf.Lit{l})...)
	}
	for _, c := range b.All() {
		b.formula.Add(b.ToOuter(c.Lits())...)
	}
	return b
}

// keepsMeaning compares the formulas under every assignment of the frozen variables.
func (b *broken) keepsMeaning(f *cnf.Formula, frozen []cnf.Var) error {
	for values := range 1 << len(frozen) {
		var assumed []cnf.Lit
		for i, v := range frozen {
			assumed = append(assumed, v.Pos()^cnf.Lit(values>>i&1))
		}
		if want := oracle.Satisfiable(f, assumed...); oracle.Satisfiable(b.formula, assumed...) != want {
			return fmt.Errorf("under %v, satisfiable should be %v", assumed, want)
		} else if !want {
			continue
		}
		model := cnf.NewModel(b.OuterVars)
		for _, variable := range b.Variables[1:] {
			l := variable.Outer.Pos()
			if !oracle.Satisfiable(b.formula, append(assumed, l)...) {
				l = l.Not()
			}
			assumed = append(assumed, l)
			model.Set(l)
		}
		b.Extension.Apply(model)
		if clause, number := model.Violated(f); number != 0 {
			return fmt.Errorf("a model violates %v", clause)
		}
	}
	return nil
}

// standsInProof checks every step, and that they derive every clause.
func (b *broken) standsInProof(f *cnf.Formula, sr bool) error {
	checker := oracle.NewChecker(f)
	checker.SR = sr
	if err := checker.Check(b.steps.Bytes()); err != nil {
		return err
	}
	for clause := range b.formula.Clauses() {
		set := slices.Sorted(slices.Values(clause))
		if !slices.ContainsFunc(checker.Clauses(), func(c []cnf.Lit) bool { return slices.Equal(c, set) }) {
			return fmt.Errorf("%v is not in the proof", clause)
		}
	}
	return nil
}

func TestRandomSymmetricFormulas(t *testing.T) {
	reached := map[string]int{}
	for seed := range 1500 {
		random := oracle.Random(seed)
		f := generate.Shuffle(uint64(seed), oracle.Symmetric(random, 8+seed%16))
		var frozen []cnf.Var
		for _, v := range random.Perm(f.Vars)[:random.IntN(2)*random.IntN(3)] {
			frozen = append(frozen, cnf.Var(v+1))
		}
		o, logged := DefaultOptions(), seed%3 > 0
		o.SR, o.KeyLength = seed%3 == 1, 1+random.IntN(8)
		switch random.IntN(8) {
		case 0:
			o.Ticks = random.Int64N(30_000)
		case 1:
			o.SmallWords = 100
		}
		if o.ProofSteps = 1500; random.IntN(4) == 0 {
			o.ProofSteps = random.IntN(500)
		}
		b := breakFormula(t, f, frozen, o, logged)
		err := b.keepsMeaning(f, frozen)
		if err == nil && logged {
			err = b.standsInProof(f, o.SR)
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		form := []string{"no proof", "SR", "DRAT"}[seed%3]
		for what, happened := range map[string]bool{
			"units": b.stats.Fixed > 0, "cuts": b.stats.Cuts > 0, "sets": b.stats.LargestSet > 2, "keys": b.Vars() > f.Vars,
			"refuted": b.stats.Fixed+b.stats.Cuts > 0 && !oracle.Satisfiable(f),
		} {
			if reached[what+", "+form] += 0; happened {
				reached[what+", "+form]++
			}
		}
		if reached["left out"] += 0; b.stats.LeftOut {
			reached["left out"]++
		}
	}
	for what, count := range reached {
		if count < 5 {
			t.Errorf("too few with %s: %v", what, reached)
		}
	}
}

func lit(first, i int) cnf.Lit { return cnf.Var(first + i).Pos() }

// cliqueColouring asks for a graph with a clique of size, which takes one colour less.
func cliqueColouring(vertices, size int) *cnf.Formula {
	f := &cnf.Formula{}
	member := func(k, v int) cnf.Lit { return lit(1, k*vertices+v) }
	coloured := func(v, c int) cnf.Lit { return lit(1+size*vertices, v*size+c) }
	for k := range size {
		f.Add(row(vertices, func(v int) cnf.Lit { return member(k, v) })...)
	}
	for v := range vertices {
		f.Add(row(size-1, func(c int) cnf.Lit { return coloured(v, c) })...)
		for k := range size {
			for other := range k {
				f.Add(member(k, v).Not(), member(other, v).Not())
			}
		}
		for w := range v {
			edge := lit(1+2*size*vertices, v*vertices+w)
			for k := range size * size {
				if k/size != k%size {
					f.Add(member(k/size, v).Not(), member(k%size, w).Not(), edge)
				}
			}
			for c := range size - 1 {
				f.Add(coloured(v, c).Not(), coloured(w, c).Not(), edge.Not())
			}
		}
	}
	return f
}

func row(n int, at func(int) cnf.Lit) (lits []cnf.Lit) {
	for i := range n {
		lits = append(lits, at(i))
	}
	return lits
}

// binaryPigeonhole writes each pigeon's hole as a number.
func binaryPigeonhole(holes int) *cnf.Formula {
	f, width := &cnf.Formula{}, bits.Len(uint(holes-1))
	elsewhere := func(pigeon, hole int) []cnf.Lit {
		return row(width, func(bit int) cnf.Lit { return lit(1, pigeon*width+bit) ^ cnf.Lit(hole>>bit&1) })
	}
	for pigeon := range holes + 1 {
		for hole := range 1 << width {
			for other := range pigeon {
				if hole < holes {
					f.Add(slices.Concat(elsewhere(pigeon, hole), elsewhere(other, hole))...)
				}
			}
			if hole >= holes {
				f.Add(elsewhere(pigeon, hole)...)
			}
		}
	}
	return f
}

// perfectMatching pairs up points, which fails for an odd number.
func perfectMatching(points int) *cnf.Formula {
	f := &cnf.Formula{}
	for p := range points {
		edges := row(points-1, func(i int) cnf.Lit {
			q := (p + 1 + i) % points
			return lit(1, max(p, q)*points+min(p, q))
		})
		f.Add(edges...)
		for i, edge := range edges {
			for _, other := range edges[:i] {
				f.Add(edge.Not(), other.Not())
			}
		}
	}
	return f
}

// Each of these is far beyond the search's budget unless its symmetries are found,
// in any order and under any signs. The proofs are too long for the oracle.
func TestHardSymmetricFormulasBecomeEasy(t *testing.T) {
	for name, plain := range map[string]*cnf.Formula{
		"clique colouring": cliqueColouring(12, 7), "binary pigeonhole": binaryPigeonhole(14), "pigeonhole": generate.Pigeonhole(14),
		"Ramsey": generate.Ramsey(3, 5, 14), "matching": perfectMatching(19), "Tseitin": generate.Tseitin(1, 24),
	} {
		for seed := range 2 {
			f, o := generate.Shuffle(uint64(seed), plain), DefaultOptions()
			o.SR = seed == 0
			b := breakFormula(t, f, nil, o, true)
			log := trace.New(&b.steps, nil, nil)
			if s := cdcl.New(b.formula, 0, tuning.Default(), 0, log); s.Solve(20_000_000) != cdcl.Refuted || log.Flush() != nil {
				t.Fatalf("%s, seed %d: not refuted after %+v", name, seed, b.stats)
			}
			stats, err := proof.Check(t.Context(), f, &b.steps, proof.CheckOptions{})
			if err != nil || (stats.SRLemmas > 0) != o.SR {
				t.Errorf("%s, seed %d: %+v, %v", name, seed, stats, err)
			}
		}
	}
}

func TestRowsAndColumnsTakeTurns(t *testing.T) {
	// No two rows have two true columns in common, and no row or column is nearly empty.
	const n = 7
	f := &cnf.Formula{}
	for a := range n * n {
		for b := range n * n {
			if a/n < b/n && a%n < b%n {
				f.Add(lit(1, a).Not(), lit(1, b).Not(), lit(1, a/n*n+b%n).Not(), lit(1, b/n*n+a%n).Not())
			}
		}
		f.Add(row(n-1, func(i int) cnf.Lit { return lit(1, a/n*n+(a+1+i)%n) })...)
	}
	for _, sr := range []bool{true, false} {
		o := DefaultOptions()
		o.SR = sr
		b := breakFormula(t, f, nil, o, true)
		// Rows alone would take n-1 keys of n literals.
		if b.stats.LargestSet != n || b.stats.Cuts < n*(n-2) || b.stats.Cuts == n*(n-1) {
			t.Errorf("%+v", b.stats)
		}
		if !oracle.Satisfiable(b.formula) {
			t.Error("the models are lost")
		}
		if sr {
			if err := b.standsInProof(f, sr); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestAllObjectsAreFoundInAnyOrder(t *testing.T) {
	for seed := range 40 {
		for name, f := range map[string]*cnf.Formula{
			"binary pigeonhole": binaryPigeonhole(6 + seed%11), "Ramsey": generate.Ramsey(3+seed%2, 4, 7+seed%11),
		} {
			if b := breakFormula(t, generate.Shuffle(uint64(seed), f), nil, DefaultOptions(), false); b.stats.LargestSet != int64(7+seed%11) {
				t.Errorf("%s of %d, seed %d: %+v", name, 7+seed%11, seed, b.stats)
			}
		}
	}
}
