package lookahead

// The worked examples of Irfan, "Search Space Partitioning with Lookahead" (2012),
// and the formulas of the other sources on a formula small enough to check by eye.

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

func formulaOf(clauses ...[]int) *cnf.Formula {
	f := &cnf.Formula{}
	for _, clause := range clauses {
		var lits []cnf.Lit
		for _, n := range clause {
			lits = append(lits, cnf.FromInt(n))
		}
		f.Add(lits...)
	}
	return f
}

// irfan is the formula of examples 3.16, 3.18 and 5.1.
func irfan() *cnf.Formula {
	return formulaOf([]int{-1, 2}, []int{-1, -2, 3}, []int{-1, -3, 4}, []int{1, 3, 6}, []int{-1, 4, -5}, []int{1, -6}, []int{4, 5, 6}, []int{5, -6})
}

func examined(f *cnf.Formula, o Options, allowed ...cnf.Var) *solver {
	s := newSolver(Problem{Formula: f, Allowed: allowed}, o)
	s.examine()
	return s
}

func expect[T any](t *testing.T, what string, got T, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("%s: got %v, want %s", what, got, want)
	}
}

func TestExample316LearnsIndirectImplications(t *testing.T) {
	o := Splitter(defaults)
	o.rounds = 1
	s := examined(irfan(), o, 1)
	var learned [][]cnf.Lit
	for _, c := range s.learned {
		learned = append(learned, []cnf.Lit{c.a, c.b})
	}
	expect(t, "learned clauses", learned, "[[-1 3] [-1 4] [1 3]]")
}

func TestExample318FindsTheNecessaryAssignment(t *testing.T) {
	s := examined(irfan(), Splitter(defaults), 1)
	expect(t, "fixed", s.trail, "[3]")
	s.propagate(cnf.FromInt(-1))
	expect(t, "propagation of -1", s.trail, "[3 -1 -6]")
}

func TestTheBranchWithTheLowerDifferenceComesFirst(t *testing.T) {
	expect(t, "mixdiff of example 5.1", mix(4, 3), "12295")
	// 1 assigns three variables, and -1 only two.
	f := formulaOf([]int{-1, 2}, []int{-1, 3}, []int{1, 4})
	expect(t, "decision", examined(f, Splitter(defaults), 1).branch, "-1")
}

func childrenOf(split Split) []string {
	var children []string
	for _, child := range split.Children {
		children = append(children, fmt.Sprint(slices.Collect(child.Constraints.Clauses())))
	}
	slices.Sort(children)
	return children
}

func TestExample51Table1(t *testing.T) {
	o := Splitter(defaults)
	o.childCount = 2
	split := Partition(Problem{Formula: irfan(), Allowed: []cnf.Var{1}}, o, math.MaxInt64)
	expect(t, "children", childrenOf(split), "[[[1] [3]] [[3] [-1]]]")
	expect(t, "the first child, with three assigned variables and not four", split.Children[0].Constraints.Lits, "[3 0 -1 0]")
}

func TestExample44SequenceCutoff(t *testing.T) {
	var depths []int
	for remaining := 8; remaining > 0; remaining-- {
		depths = append(depths, sequenceDepth(remaining))
	}
	expect(t, "depths for 8 children", depths, "[3 3 3 2 2 2 1 0]")
	o := PCASSO(defaults)
	o.childCount = 4
	// Short cubes imply nothing in this formula.
	split := Partition(Problem{Formula: generate.Random(1, 7, 20, 200)}, o, math.MaxInt64)
	expect(t, "children", childrenOf(split), "[[[-17] [-9]] [[-1] [-2] [17 9]] [[-3] [17 9] [1 2]] [[17 9] [1 2] [3]]]")
}

// On 1, this formula assigns 1 and 2, and gets the binaries (3 4) and (5 6) and the ternary (3 5 7).
func shortened() *cnf.Formula {
	return formulaOf([]int{-1, 2}, []int{-1, 3, 4}, []int{-1, -2, 5, 6}, []int{-2, 3, 5, 7}, []int{-1, 2, 6, 7}, []int{-3, 7}, []int{-4, -5, 7}, []int{1, -6, -7})
}

func TestAPartitionCountsAssignedVariablesAndNewBinaries(t *testing.T) {
	s := newSolver(Problem{Formula: shortened()}, Splitter(defaults))
	s.refresh()
	s.propagate(cnf.FromInt(1))
	expect(t, "new binaries and difference", []float64{float64(s.newBinaries()), s.difference(0)}, "[2 2]")
}

func TestRecursiveWeightsFollowTheirDefinition(t *testing.T) {
	f, o := generate.Random(1, 4, 12, 40), Splitter(defaults)
	f.Lits = append(f.Lits, irfan().Lits...)
	o.iterations = 3
	h, mean := slices.Repeat([]float64{1}, 2*f.Vars+2), 1.0
	for range o.iterations {
		next := make([]float64, len(h))
		for clause := range f.Clauses() {
			for _, l := range clause {
				term := math.Pow(o.importance, float64(4-len(clause)))
				for _, other := range clause {
					if other != l {
						term *= h[other.Not()] / mean
					}
				}
				next[l] += term
			}
		}
		h, mean = next, 0
		for l := 2; l < len(h); l++ {
			h[l] = max(h[l], lowerWeight)
			mean += h[l] / float64(2*f.Vars)
		}
	}
	s := newSolver(Problem{Formula: f}, o)
	s.refresh()
	for l := cnf.Lit(2); int(l) < len(h); l++ {
		if got := s.weights.recursive[l.Not()].now * s.weights.mean; math.Abs(got-h[l]) > 1e-9*h[l] {
			t.Errorf("h(%v) = %g, want %g", l, got, h[l])
		}
	}
}

func TestPreselection(t *testing.T) {
	o := March(defaults)
	o.minSelected, o.perFailure = 5, 7
	s := newSolver(Problem{Formula: irfan()}, o)
	s.stats.LookaheadNodes, s.stats.FailedLiterals = 10, 30
	expect(t, "march_dl's formula 2", s.selectionSize(), "26")
}

func TestDynamicCutoff(t *testing.T) {
	// 3 decisions and 40 assigned variables reach a threshold of 0.12.
	s := &solver{levels: make([]level, 3), assignment: assignment{trail: make([]cnf.Lit, 40)}}
	c := cutoff{threshold: 0.12 * 0.99}
	before := c.reached(s)
	c.visit(1, open)
	grown := c.reached(s)
	c.visit(1, refuted)
	expect(t, "cut off at first, after growth, after a penalty", []bool{before, grown, c.reached(s)}, "[true false true]")
}
