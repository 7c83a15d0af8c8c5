package counts

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

const ample = 1 << 24

// recoverChecked returns the counts of f in its own variables, once the checker has passed them.
func recoverChecked(t *testing.T, f *cnf.Formula, frozen []cnf.Var, patience int64) []Count {
	t.Helper()
	ledger := check.NewLedger(f, nil, nil)
	s := store.FromInput(f, frozen, trace.New(nil, nil, nil).Checked(ledger))
	if simplify.NewForBase(tuning.Default()).Propagate(s); s.Refuted {
		return nil
	}
	counts := Recover(s, patience).Counts
	for number := range counts {
		c := &counts[number]
		c.Log(s, number)
		c.Lits, c.Outputs = slices.Clone(s.ToOuter(c.Lits)), slices.Clone(s.ToOuter(c.Outputs))
	}
	if _ = s.Log.Flush(); ledger.Err() != nil {
		t.Fatal(ledger.Err())
	}
	return counts
}

// allows reports whether f has a model with more than most of lits true, and all of assumed.
func allows(f *cnf.Formula, lits []cnf.Lit, most int, assumed ...cnf.Lit) bool {
	if !oracle.Satisfiable(f, assumed...) {
		return false
	}
	for i := 0; i+most < len(lits) && most >= 0; i++ {
		if allows(f, lits[i+1:], most-1, append(slices.Clip(assumed), lits[i])...) {
			return true
		}
	}
	return most < 0
}

func TestEachCountIsImplied(t *testing.T) {
	seen := map[string]int{}
	for seed := range 500 {
		random := oracle.Random(seed)
		f, patience := oracle.Constrained(random, 6+seed%4), int64(ample)
		if seed%2 == 0 {
			f = oracle.Damaged(random, f)
		}
		if seed%7 == 0 {
			patience = random.Int64N(3000)
		}
		f = generate.Shuffle(random.Uint64(), f)
		for _, c := range recoverChecked(t, f, nil, patience) {
			if c.IsClause() && random.IntN(10) > 0 || len(c.Lits) > 10 {
				continue
			} else if allows(f, c.Lits, c.Bound) {
				t.Fatalf("seed %d: more than %d of %v can be true", seed, c.Bound, c.Lits)
			}
			for most, output := range c.Outputs {
				if output != 0 && allows(f, c.Lits, most, output.Not()) {
					t.Fatalf("seed %d: more than %d of %v can be true without %v", seed, most, c.Lits, output)
				}
			}
			hasCarry := c.tree != nil && slices.ContainsFunc(c.tree.nodes(), func(n *counter) bool { return n.carry != 0 })
			seen[map[[3]bool]string{{true}: "tree", {true, true}: "carry", {2: true}: "clique", {}: "subsets"}[[3]bool{c.tree != nil, hasCarry, c.tree == nil && c.Bound == 1}]]++
		}
	}
	for _, kind := range []string{"tree", "carry", "clique", "subsets"} {
		if seen[kind] < 5 {
			t.Errorf("%q is too rare in %v", kind, seen)
		}
	}
}

func TestEachEncodingIsFoundWhole(t *testing.T) {
	for _, encodings := range []map[string]oracle.Encoding{oracle.Encodings, oracle.AtMostOnes} {
		for name, encode := range encodings {
			for seed := range 25 {
				random := oracle.Random(seed)
				size, most := 5+random.IntN(36), 1
				if oracle.Encodings[name] != nil {
					most = 1 + random.IntN(size-2)
				}
				f := &cnf.Formula{Vars: size}
				lits := oracle.Literals(random, size, size)
				f.Add(lits...)
				encode(f, lits, most)
				if !slices.ContainsFunc(recoverChecked(t, generate.Shuffle(random.Uint64(), f), nil, ample), func(c Count) bool { return len(c.Lits) >= size && c.Bound <= most }) {
					t.Errorf("%s: at most %d of %d is missed", name, most, size)
				}
			}
		}
	}
}

func TestABoundThatIsAssumedShowsInTheOutputs(t *testing.T) {
	const size = 12
	f := &cnf.Formula{Vars: size}
	lits := oracle.Literals(oracle.Random(1), size, size)
	f.Add(lits...)
	outputs := oracle.Totalizer(f, lits)
	var frozen []cnf.Var
	for _, l := range outputs {
		frozen = append(frozen, l.Var())
	}
	if counts := recoverChecked(t, f, frozen, ample); !slices.ContainsFunc(counts, func(c Count) bool { return slices.Equal(c.Outputs, outputs) }) {
		t.Errorf("no count has the outputs %v: %v", outputs, counts)
	}
}

func TestManyBinaryClausesHideNoAtMostOne(t *testing.T) {
	// Mycielski's graph has no triangle, and its last vertex has more neighbours than any other.
	const colours = 5
	vertices, edges := 2, [][2]int{{0, 1}}
	for range 4 {
		for _, e := range slices.Clone(edges) {
			edges = append(edges, [2]int{e[0], e[1] + vertices}, [2]int{e[1], e[0] + vertices})
		}
		for v := range vertices {
			edges = append(edges, [2]int{vertices + v, 2 * vertices})
		}
		vertices = 2*vertices + 1
	}
	f, painted := &cnf.Formula{Vars: colours * vertices}, make([][]cnf.Lit, vertices)
	for v := range painted {
		for colour := range colours {
			painted[v] = append(painted[v], cnf.Var(1+v*colours+colour).Pos())
		}
		f.Add(painted[v]...)
		oracle.Encodings["sequential"](f, painted[v], 1)
	}
	for _, e := range edges {
		for colour := range colours {
			f.Add(painted[e[0]][colour].Not(), painted[e[1]][colour].Not())
		}
	}
	counts := recoverChecked(t, f, nil, ample)
	for v, lits := range painted {
		hasAll := func(c Count) bool {
			return c.Bound == 1 && !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !slices.Contains(c.Lits, l) })
		}
		if !slices.ContainsFunc(counts, hasAll) {
			t.Errorf("the count of vertex %d is missed", v)
		}
	}
}

func TestACountIsFoundWhoseLiteralsStandInManyXORs(t *testing.T) {
	const vars, most = 160, 13
	random, f := oracle.Random(1), &cnf.Formula{Vars: vars}
	for range vars / 2 {
		f.Encode(cnf.Constraint{Lits: oracle.Literals(random, vars, vars/2), IsXOR: true})
	}
	oracle.Encodings["totalizer"](f, oracle.Literals(random, vars, vars), most)
	s := store.FromInput(f, nil, nil)
	simplify.NewForBase(tuning.Default()).Propagate(s)
	found := Recover(s, int64(tuning.Default().ConstraintTicks))
	if !slices.ContainsFunc(found.Counts, func(c Count) bool { return len(c.Lits) == vars && c.Bound == most }) {
		t.Errorf("it is not among the %d counts", len(found.Counts))
	}
}

func TestTinyCountsEarnLittle(t *testing.T) {
	random, f := oracle.Random(1), &cnf.Formula{}
	for range 10_000 {
		oracle.Subsets(f, oracle.Literals(random, 500, 4), 2)
	}
	s := store.FromInput(f, nil, nil)
	simplify.NewForBase(tuning.Default()).Propagate(s)
	patience := int64(tuning.Default().ConstraintTicks)
	if found := Recover(s, patience); found.Ticks > 4*patience+16*int64(len(s.Words)) {
		t.Errorf("%d ticks for %d words", found.Ticks, len(s.Words))
	}
}
