package xor

import (
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

const vars = 7

// constraint says that an odd number, or an even one, of a set of variables is true.
type constraint struct {
	set uint
	odd bool
}

func setOf(clause []cnf.Lit) (set uint) {
	for _, l := range clause {
		set |= 1 << (l.Var() - 1)
	}
	return set
}

func constraintOf(clause []cnf.Lit) constraint { return constraint{setOf(clause), Parity(clause) == 1} }

func falsifies(assignment uint, clause []cnf.Lit) bool {
	return !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return (assignment>>(l.Var()-1)&1 == 0) == l.Negative() })
}

// byTruthTable returns each constraint that follows from the clauses of exactly
// its variables, with the clauses that rule out an assignment that breaks it.
func byTruthTable(clauses [][]cnf.Lit) map[constraint][]int {
	found := map[constraint][]int{}
	for _, clause := range clauses {
		for _, odd := range []bool{false, true} {
			c, follows := constraint{setOf(clause), odd}, true
			var used []int
			for assignment := uint(0); assignment <= c.set && follows; assignment++ {
				if assignment&^c.set != 0 || (bits.OnesCount(assignment)%2 == 1) == odd {
					continue
				}
				before := len(used)
				for i, other := range clauses {
					if setOf(other) == c.set && falsifies(assignment, other) {
						used = append(used, i)
					}
				}
				follows = len(used) > before
			}
			if follows {
				found[c] = slices.Sorted(slices.Values(used))
			}
		}
	}
	return found
}

// randomClauses draws signs over a few sets of variables, about as often as it
// takes to complete an XOR. So there are duplicates, near misses and both parities.
func randomClauses(random *rand.Rand) (clauses [][]cnf.Lit) {
	for range 1 + random.IntN(3) {
		size := 2 + random.IntN(4)
		chosen := random.Perm(vars)[:size]
		for range random.IntN(4 << size) {
			var clause []cnf.Lit
			for _, i := range random.Perm(size) {
				clause = append(clause, cnf.Var(chosen[i]+1).Pos()+cnf.Lit(random.IntN(2)))
			}
			clauses = append(clauses, clause)
		}
	}
	random.Shuffle(len(clauses), func(i, j int) { clauses[i], clauses[j] = clauses[j], clauses[i] })
	return clauses
}

func byAssembling(t *testing.T, clauses [][]cnf.Lit) map[constraint][]int {
	var parts []Part[int]
	for i, clause := range clauses {
		parts = append(parts, Part[int]{Key(clause), i})
	}
	found := map[constraint][]int{}
	xors, _, _ := Assemble(parts, func(i int) []cnf.Lit { return clauses[i] })
	for _, x := range xors {
		c := constraint{odd: x.Parity == 1}
		for _, v := range x.Vars {
			c.set |= 1 << (v - 1)
		}
		if found[c] != nil || !slices.IsSorted(x.Vars) {
			t.Errorf("%+v is repeated or out of order", x)
		}
		found[c] = x.Clauses
	}
	return found
}

func byCollecting(clauses [][]cnf.Lit) map[constraint][]int {
	found := map[constraint][]int{}
	var c Collector
	for _, clause := range clauses {
		var used []int
		distinct := 0
		c.Start(clause)
		for i, other := range clauses {
			belongs, fresh := c.Add(other)
			if belongs {
				used = append(used, i)
			}
			if fresh {
				distinct++
			}
		}
		if c.Whole() && distinct == Clauses(len(clause)) {
			found[constraintOf(clause)] = used
		}
	}
	return found
}

func byLookingUp(t *testing.T, clauses [][]cnf.Lit) map[constraint][]int {
	name := func(clause []cnf.Lit) string { return fmt.Sprint(slices.Sorted(slices.Values(clause))) }
	places := map[string][]int{}
	for i, clause := range clauses {
		places[name(clause)] = append(places[name(clause)], i)
	}
	found := map[constraint][]int{}
	for _, copies := range places {
		clause, used := clauses[copies[0]], slices.Clone(copies)
		if LookUp(clause, make([]cnf.Lit, vars), func(sibling []cnf.Lit) bool {
			used = append(used, places[name(sibling)]...)
			return places[name(sibling)] != nil
		}) {
			if found[constraintOf(clause)] != nil {
				t.Errorf("the XOR of %v is found twice", clause)
			}
			found[constraintOf(clause)] = slices.Sorted(slices.Values(used))
		}
	}
	return found
}

func TestEachWayFindsWhatTruthTablesShow(t *testing.T) {
	var bySize [vars + 1]int
	for seed := range 300 {
		clauses := randomClauses(oracle.Random(seed))
		want := byTruthTable(clauses)
		for way, got := range map[string]map[constraint][]int{
			"assembling": byAssembling(t, clauses), "collecting": byCollecting(clauses), "looking up": byLookingUp(t, clauses),
		} {
			if !maps.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("seed %d: %s finds %v, want %v", seed, way, got, want)
			}
		}
		for c := range want {
			bySize[bits.OnesCount(c.set)]++
		}
	}
	if slices.Min(bySize[2:6]) < 20 {
		t.Errorf("too few XORs of some size: %v", bySize)
	}
}
