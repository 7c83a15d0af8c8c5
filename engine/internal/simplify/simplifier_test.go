package simplify

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// node is a store at a random depth, beside what it stands for.
type node struct {
	*store.Store
	random *rand.Rand
	// levels has the clauses that hold at each depth, and guards the proof's variable for it.
	levels  []cnf.Formula
	guards  []cnf.Var
	frozen  []cnf.Var
	proof   bytes.Buffer
	checker *oracle.Checker
}

func newNode(random *rand.Rand, f *cnf.Formula) *node {
	depth := random.IntN(4)
	n := &node{random: random, levels: make([]cnf.Formula, depth+1), guards: make([]cnf.Var, depth+1)}
	var guarded cnf.Formula
	for d := 1; d <= depth; d++ {
		n.guards[d] = cnf.Var(f.Vars + d)
		if d > 1 {
			guarded.Add(n.guards[d].Neg(), n.guards[d-1].Pos())
		}
	}
	n.Store = store.New(f.Vars, trace.New(&n.proof, nil, n.guards[1:]))
	n.Depth = store.Depth(depth)
	deepShare := 1 + random.IntN(12)
	for clause := range f.Clauses() {
		d := 0
		if random.IntN(deepShare) == 0 {
			d = random.IntN(depth + 1)
		}
		if lits, ok := asClause(clause); ok {
			for below := d; below <= depth; below++ {
				n.levels[below].Add(lits...)
			}
			guarded.Add(n.guarded(lits, store.Depth(d))...)
			n.insert(store.Clause{Depth: store.Depth(d)}, lits)
		}
	}
	n.checker = oracle.NewChecker(&guarded)
	for range random.IntN(2) * random.IntN(5) {
		v := cnf.Var(1 + random.IntN(f.Vars))
		n.Variables[v].Frozen, n.frozen = true, append(n.frozen, v)
	}
	return n
}

// asClause drops repeats, and reports whether the clause is no tautology.
func asClause(clause []cnf.Lit) ([]cnf.Lit, bool) {
	var lits []cnf.Lit
	for _, l := range clause {
		if slices.Contains(lits, l.Not()) {
			return nil, false
		} else if !slices.Contains(lits, l) {
			lits = append(lits, l)
		}
	}
	return lits, true
}

func (n *node) insert(header store.Clause, lits []cnf.Lit) {
	if len(lits) < 2 {
		n.Derive(header, lits)
		return
	}
	header.Flags |= store.Subsuming
	n.Append(header, lits)
}

func (n *node) guarded(lits []cnf.Lit, depth store.Depth) []cnf.Lit {
	if depth > 0 {
		lits = append(slices.Clip(lits), n.guards[depth].Neg())
	}
	return slices.Sorted(slices.Values(lits))
}

// learn adds redundant clauses that follow from the proof so far.
func (n *node) learn() {
	for range n.random.IntN(2) * 30 {
		if n.Vars() == 0 {
			return
		}
		depth := store.Depth(n.random.IntN(len(n.levels)))
		lits, ok := asClause(oracle.Clause(n.random, n.Vars(), 2+n.random.IntN(4)))
		if ok && n.checker.Propagates(n.guarded(n.ToOuter(lits), depth)) {
			n.Derive(store.Clause{Flags: store.Redundant, Depth: depth, Glue: uint8(n.random.IntN(8))}, lits)
		}
	}
}

// checkProof checks the new steps, and that each clause stands in the proof with its tag.
func (n *node) checkProof() error {
	if err := n.Log.Flush(); err != nil {
		return err
	}
	if err := n.checker.Check(n.proof.Next(n.proof.Len())); err != nil {
		return err
	}
	return n.eachFact(func(lits []cnf.Lit, depth store.Depth) error {
		want := n.guarded(lits, depth)
		if !slices.ContainsFunc(n.checker.Clauses(), func(c []cnf.Lit) bool { return slices.Equal(c, want) }) {
			return fmt.Errorf("%v is not in the proof", want)
		}
		return nil
	})
}

// eachFact visits the clauses and units in outer variables, or the empty clause.
func (n *node) eachFact(visit func([]cnf.Lit, store.Depth) error) error {
	if n.Refuted {
		return visit(nil, n.RefutedDepth)
	}
	for _, l := range n.Units {
		if err := visit(n.ToOuter([]cnf.Lit{l}), n.Variables[l.Var()].Depth); err != nil {
			return err
		}
	}
	for _, c := range n.All() {
		if err := visit(n.ToOuter(c.Lits()), c.Depth); err != nil {
			return err
		}
	}
	return nil
}

func (n *node) checkTags() error {
	return n.eachFact(func(lits []cnf.Lit, depth store.Depth) error {
		if !oracle.Implies(&n.levels[depth], lits) {
			return fmt.Errorf("%v does not hold at depth %d", lits, depth)
		}
		return nil
	})
}

func (n *node) checkClean() error {
	for _, c := range n.All() {
		lits, ok := asClause(c.Lits())
		if !ok || len(lits) != int(c.Size) || c.Is(store.Marked) || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !n.Active(l.Var()) }) {
			return fmt.Errorf("%v is not clean", c.Lits())
		}
	}
	for _, variable := range n.Variables {
		if variable.Frozen && variable.Removed {
			return fmt.Errorf("the frozen variable %d is removed", variable.Outer)
		}
	}
	return nil
}

// checkModel extends a random model of the irredundant clauses, which must change no remaining variable.
func (n *node) checkModel() error {
	var left cnf.Formula
	for _, c := range n.All() {
		if !c.Is(store.Redundant) {
			left.Add(n.ToOuter(c.Lits())...)
		}
	}
	original := &n.levels[n.Depth]
	if !oracle.Satisfiable(&left) {
		return nil // checkTags shows that the original has no model either.
	}
	var chosen []cnf.Lit
	model := cnf.NewModel(n.OuterVars)
	for v := 1; v <= n.Vars(); v++ {
		l := n.Variables[v].Outer.Pos() + cnf.Lit(n.random.IntN(2))
		if !oracle.Satisfiable(&left, append(chosen, l)...) {
			l = l.Not()
		}
		chosen = append(chosen, l)
		model.Set(l)
	}
	n.Extension.Apply(model)
	if clause, number := model.Violated(original); number != 0 {
		return fmt.Errorf("the model violates %v", clause)
	}
	if slices.ContainsFunc(chosen, func(l cnf.Lit) bool { return !model.Holds(l) }) {
		return fmt.Errorf("extension changes %v", chosen)
	}
	return nil
}

func (n *node) exercise(z *Simplifier) error {
	for range 4 {
		n.learn()
		call := z.Probe
		if n.random.IntN(2) == 0 {
			call = z.Eliminate
		}
		call(n.Store, 1<<(10+n.random.IntN(14)))
		if err := n.checkProof(); err != nil {
			return err
		}
		if err := n.checkTags(); err != nil || n.Refuted {
			return err
		}
		if err := n.checkClean(); err != nil {
			return err
		}
		n.Compact()
		if err := n.checkModel(); err != nil {
			return err
		}
	}
	return nil
}

// randomOptions mostly switches techniques only, for random limits leave little to do.
func randomOptions(random *rand.Rand) tuning.Tuning {
	o := tuning.Default()
	if random.IntN(3) == 0 {
		oracle.Randomize(random, o.Table()...)
		return o
	}
	for _, enabled := range []*bool{&o.Subsume, &o.Backbone, &o.Transitive, &o.Congruence, &o.Sweep} {
		*enabled = random.IntN(3) > 0
	}
	return o
}

// randomCircuit has gates of every kind over few wires, so that many are equal
// or degenerate, and a few constraints.
func randomCircuit(random *rand.Rand) *cnf.Formula {
	f := &cnf.Formula{Vars: 3 + random.IntN(3)}
	in, kind := oracle.Clause(random, f.Vars, 3), 0
	for range 4 + random.IntN(12) {
		if random.IntN(3) > 0 {
			in, kind = oracle.Clause(random, f.Vars, 3), random.IntN(5)
		}
		out := cnf.Var(f.Vars+1).Pos() + cnf.Lit(random.IntN(2))
		switch kind {
		case 0, 1:
			long := []cnf.Lit{out}
			for _, l := range in[:2+kind] {
				f.Add(out.Not(), l)
				long = append(long, l.Not())
			}
			f.Add(long...)
		case 2:
			for sign := range cnf.Lit(2) {
				f.Add(in[0].Not(), in[1]^sign, out.Not()^sign)
				f.Add(in[0], in[2]^sign, out.Not()^sign)
			}
		default:
			for signs := range cnf.Lit(1 << (kind - 1)) {
				clause := []cnf.Lit{out}
				for i, l := range in[:kind-1] {
					clause = append(clause, l^signs>>i&1)
					clause[0] ^= signs >> i & 1
				}
				f.Add(clause...)
			}
		}
	}
	for range random.IntN(2 * f.Vars) {
		f.Add(oracle.Clause(random, f.Vars, 2+random.IntN(3))...)
	}
	return f
}

func TestRandomNodes(t *testing.T) {
	var total Stats
	for seed := range 2500 {
		random := oracle.Random(seed)
		f := randomCircuit(random)
		if seed%2 == 0 {
			f = oracle.Formula(random, 18)
		}
		z := New(randomOptions(random))
		z.Stats = total
		if err := newNode(random, f).exercise(z); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		total = z.Stats
	}
	for field, count := range reflect.ValueOf(total).Fields() {
		if count.Int() < 5 {
			t.Errorf("%s is only %d", field.Name, count.Int())
		}
	}
}
