package lookahead

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// trial is a random problem with random options. Most have a proof, in the scope
// of a node below the root, so that checking does not end at an empty clause.
type trial struct {
	*testing.T
	Problem
	seed    int
	random  *rand.Rand
	options Options
	proof   bytes.Buffer
	checker *oracle.Checker
	hints   *hintReader // nil in half of the trials with a proof
	unused  cnf.Var
}

var defaults = new(tuning.Default())

func newTrial(t *testing.T, seed int, presets ...func(*tuning.Tuning) Options) *trial {
	random := oracle.Random(seed)
	tr := &trial{T: t, seed: seed, random: random}
	tr.Formula = oracle.Formula(random, 10+random.IntN(40))
	shrunk := tuning.Default()
	table := shrunk.Table()
	for _, i := range random.Perm(len(table))[:random.IntN(len(table))] {
		oracle.Randomize(random, table[i])
	}
	if random.IntN(2) == 0 {
		shrunk.LookTicks = defaults.LookTicks
	}
	tr.options = presets[random.IntN(len(presets))](&shrunk)
	if random.IntN(2) == 0 {
		tr.options.maxSelected, tr.options.rootLook = 1+random.IntN(5), false
	}
	tr.options.treeLength, tr.options.threshold = random.Int64N(4), tr.options.threshold*math.Pow(random.Float64(), 8)
	if random.IntN(5) == 0 {
		tr.Allowed = []cnf.Var{}
		for _, v := range random.Perm(tr.Formula.Vars)[:random.IntN(tr.Formula.Vars)] {
			tr.Allowed = append(tr.Allowed, cnf.Var(v+1))
		}
	}
	if random.IntN(3) > 0 {
		node := cnf.Var(tr.Formula.Vars + 1)
		var guarded cnf.Formula
		unguarded := random.IntN(tr.Formula.Len()/2 + 1)
		for clause := range tr.Formula.Clauses() {
			if unguarded--; unguarded >= 0 {
				guarded.Add(clause...)
				tr.Unguarded = len(guarded.Lits)
			} else {
				guarded.Add(append(clause, node.Neg())...)
			}
		}
		tr.Log, tr.Scope = trace.New(&tr.proof, nil, []cnf.Var{node}), 1
		tr.checker, tr.unused = oracle.NewChecker(&guarded), node+1
		if random.IntN(2) == 0 {
			tr.hints = newHintReader(&guarded)
			tr.Log.Checked(tr.hints)
		}
	}
	return tr
}

func (tr *trial) require(holds bool, format string, args ...any) {
	if !holds {
		tr.Helper()
		tr.Fatalf("seed %d: %s\n%+v", tr.seed, fmt.Sprintf(format, args...), tr.options)
	}
}

func (tr *trial) supply(count int) {
	tr.Log.Supply(tr.unused, count)
	tr.unused += cnf.Var(count)
}

func (tr *trial) checkProof() {
	if tr.Log == nil {
		return
	}
	tr.require(tr.Log.Flush() == nil, "flushing failed")
	err := tr.checker.Check(tr.proof.Bytes())
	tr.require(err == nil, "proof: %v", err)
	tr.proof.Reset()
}

func (tr *trial) checkModel(model cnf.Model) {
	clause, number := model.Violated(tr.Formula)
	tr.require(number == 0, "the model violates %v", clause)
}

func (tr *trial) with(constraints cnf.Formula) *cnf.Formula {
	return &cnf.Formula{Vars: tr.Formula.Vars, Lits: slices.Concat(tr.Formula.Lits, constraints.Lits)}
}

// checkCover requires that no model lies outside the children, and the proof contract.
func (tr *trial) checkCover(children []Child) {
	outside := tr.with(cnf.Formula{})
	for _, child := range children {
		var someViolated []cnf.Lit
		for clause := range child.Constraints.Clauses() {
			outside.Vars++
			violated := cnf.Var(outside.Vars).Pos()
			someViolated = append(someViolated, violated)
			for _, l := range clause {
				tr.require(l.Var() >= 1 && int(l.Var()) <= tr.Formula.Vars, "constraint %v has a foreign variable", clause)
				outside.Add(violated.Not(), l.Not())
			}
		}
		outside.Add(someViolated...)
	}
	if tr.Log == nil {
		tr.require(len(children) > 16 || !oracle.Satisfiable(outside), "a model lies outside the children")
		return
	}
	tr.checkProof()
	closing := []cnf.Lit{tr.Log.Name(tr.Scope).Neg()}
	for _, child := range children {
		closing = append(closing, child.Name.Pos())
		for clause := range child.Constraints.Clauses() {
			want := slices.Sorted(slices.Values(append(clause, child.Name.Neg())))
			tr.require(slices.ContainsFunc(tr.checker.Clauses(), func(c []cnf.Lit) bool { return slices.Equal(c, want) }), "%v is not in the proof", want)
		}
	}
	tr.require(tr.checker.Propagates(closing), "closing the children does not close the problem")
}

// tally sums Stats, to show that every technique was reached.
type tally map[string]int64

func (sum tally) add(stats Stats) {
	for field, value := range reflect.ValueOf(stats).Fields() {
		if !field.Anonymous {
			sum[field.Name] += value.Int()
		}
	}
}

func (sum tally) requireAllBut(t *testing.T, absent ...string) {
	t.Helper()
	for name, count := range sum {
		if (count == 0) != slices.Contains(absent, name) {
			t.Errorf("%s counts %d", name, count)
		}
	}
}

func TestPartitionCoversAndProves(t *testing.T) {
	sum := tally{"models": 0, "refutations": 0, "unsplittable": 0, "splits": 0}
	for seed := range *trials {
		tr := newTrial(t, seed, PCASSO, Splitter)
		tr.options.childCount = 2 + tr.options.childCount%9
		tr.supply(2 * tr.options.childCount)
		budget := []int64{0, 2000, math.MaxInt64}[tr.random.IntN(3)]
		split := Partition(tr.Problem, tr.options, budget)
		sum.add(split.Stats)
		switch {
		case split.Model != nil:
			sum["models"]++
			tr.checkModel(split.Model)
			tr.checkProof()
		case split.Unsplittable:
			sum["unsplittable"]++
			tr.require(tr.Allowed != nil && len(split.Children) == 0, "unsplittable for no reason")
			tr.checkProof()
		default:
			sum[[]string{"refutations", "splits"}[min(1, len(split.Children))]]++
			tr.require(len(split.Children) <= tr.options.childCount, "%d children", len(split.Children))
			tr.checkCover(split.Children)
		}
	}
	sum.requireAllBut(t, "Autarkies", "Pruned", "TernaryResolvents", "XORFindings")
}

// conquer refutes a leaf with a small core, or reports that it has a model.
func (tr *trial) conquer(search *Search) bool {
	decisions, implied := search.Decisions(), search.Implied()
	for _, l := range decisions {
		tr.require(tr.Allowed == nil || slices.Contains(tr.Allowed, l.Var()), "%v is not allowed", l)
	}
	for _, l := range implied {
		tr.require(!oracle.Satisfiable(tr.Formula, append(slices.Clone(decisions), l.Not())...), "%v does not imply %v", decisions, l)
	}
	core := slices.Concat(decisions, implied)
	if oracle.Satisfiable(tr.Formula, core...) {
		return false
	}
	for i := len(core) - 1; i >= 0; i-- {
		if smaller := slices.Delete(slices.Clone(core), i, i+1); tr.random.IntN(2) == 0 && !oracle.Satisfiable(tr.Formula, smaller...) {
			core = smaller
		}
	}
	if tr.Log != nil {
		tr.proveRefuted(core)
	}
	search.Refute(core)
	return true
}

// proveRefuted logs the negation of a cube without models, by plain case distinction.
func (tr *trial) proveRefuted(cube []cnf.Lit) {
	tr.checkProof()
	clause := appendNegated(nil, cube)
	implied := func(l cnf.Lit) bool {
		return tr.checker.Propagates(append(slices.Clone(clause), tr.Log.Name(tr.Scope).Neg(), l))
	}
	for v := cnf.Var(1); int(v) <= tr.Formula.Vars && !implied(tr.Log.Name(tr.Scope).Neg()); v++ {
		if !slices.ContainsFunc(cube, func(l cnf.Lit) bool { return l.Var() == v }) {
			tr.proveRefuted(append(slices.Clone(cube), v.Pos()))
			tr.proveRefuted(append(slices.Clone(cube), v.Neg()))
		}
	}
	tr.Log.Add(clause, tr.Scope)
	tr.checkProof()
}

func TestSearchAgreesWithOracle(t *testing.T) {
	sum := tally{"models": 0, "refutations": 0, "given up": 0, "deepened": 0, "findings with hints": 0, "closings with hints": 0}
	for seed := range *trials {
		tr := newTrial(t, seed, March, Cube)
		if tr.Log != nil && tr.Formula.Vars > 20 {
			// Leaves would be too hard for proveRefuted.
			tr.options.depth, tr.options.threshold, tr.Allowed = 0, 0, nil
		}
		search := NewSearch(tr.Problem, tr.options)
		var children []Child
		for searching := true; searching; {
			event := search.Run(int64(tr.random.IntN(500)))
			if len(children) < 8 && tr.random.IntN(6) == 0 {
				tr.supply(2)
				if child, ok := search.GiveUp(); ok {
					sum["given up"]++
					children = append(children, child)
				}
			}
			search.Charge(int64(tr.random.IntN(2000)))
			switch {
			case event == Satisfied:
				sum["models"]++
				tr.checkModel(search.Model())
				searching = false
			case event == Refuted:
				sum["refutations"]++
				tr.checkCover(children)
				searching = false
			case event == Leaf && tr.random.IntN(4) == 0 && search.Deepen():
				sum["deepened"]++
			case event == Leaf:
				searching = tr.conquer(search)
			}
		}
		tr.checkProof()
		sum.add(search.Stats())
		if h := tr.hints; h != nil {
			// A branch that was given up has no closing lemma for hints to name.
			tr.require(h.failed == 0 || len(children) > 0, "the hints of %d lemmas do not suffice", h.failed)
			stats := search.Stats()
			tr.require(h.findings >= stats.FailedLiterals+stats.Learned, "only %d findings have hints: %+v", h.findings, stats)
			sum["findings with hints"] += h.findings
			sum["closings with hints"] += h.closings
		}
	}
	sum.requireAllBut(t, "Equivalences")
}

func TestCubesTileTheSpace(t *testing.T) {
	for seed := range *trials / 4 {
		tr := newTrial(t, seed, March, Cube)
		tr.options.depth = tr.random.IntN(7)
		limit := tr.random.IntN(20)
		if limit+tr.options.depth == 0 {
			continue
		}
		var uncovered cnf.Formula
		share := 0.0
		for cube := range Cubes(tr.Problem, tr.options, limit) {
			uncovered.Add(appendNegated(nil, cube)...)
			share += math.Ldexp(1, -len(cube))
			tr.require(tr.options.depth == 0 || len(cube) <= tr.options.depth, "cube %v is too long", cube)
		}
		tr.require(share == 1 && !oracle.Satisfiable(&uncovered), "the cubes cover a share of %g", share)
		tr.require(limit == 0 || uncovered.Len() <= limit, "%d cubes, want at most %d", uncovered.Len(), limit)
	}
}

var trials = flag.Int("trials", 1500, "random problems for each property")
