package sweep

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

var seeds = flag.Int("seeds", 400, "random circuits")

func ordered(f *cnf.Formula, inputs []cnf.Var) (*cnf.Formula, []cnf.Var) {
	order, _, _ := circuit.Peel(f, 1e6)
	f, numbers := oracle.Renumbered(f, order)
	for i, v := range inputs {
		inputs[i] = numbers[v]
	}
	return f, inputs
}

func randomProblem(random *rand.Rand, seed int) (p Problem, inputs []cnf.Var) {
	p = Problem{Tuning: tuning.Default(), Exporting: true}
	p.Formula, inputs = oracle.Circuit(random, oracle.RandomShape(random, 9))
	if seed%16 < 3 {
		// Its pairs are hard for CDCL, and the oracle is not asked, for it has no model.
		p.Formula, inputs = generate.Shuffle(uint64(seed), generate.Multiplier(4+3*min(1, seed%16))), nil
	}
	p.Formula, inputs = ordered(p.Formula, inputs)
	p.Assumed = oracle.Clause(random, p.Formula.Vars, max(0, random.IntN(5)-2))
	p.Tuning.PairTicks, p.Tuning.SweepClauses = random.IntN(1+random.IntN(300)), 2
	p.Tuning.ReduceInterval, p.Tuning.ProbeInterval, p.Tuning.EliminateInterval = 20, 30, 40
	return p, inputs
}

// A team writes one proof, or has a checker for each member, or has neither. Its messages may be lost.
func sweepInTeam(seed int, total *Stats) error {
	random := oracle.Random(seed)
	p, inputs := randomProblem(random, seed)
	names := make([]cnf.Var, p.Formula.Vars+1)
	for v := range names {
		names[v] = cnf.Var(v)
	}
	var proof bytes.Buffer
	team, checkers := make([]*Sweeper, 1+random.IntN(3)), make([]check.Search, 3)
	kind := [...]string{"proof", "check", "neither"}[seed%16%3]
	for rank := range team {
		p.Seed, p.Slowdown = uint64(rank), 1
		switch kind {
		case "proof":
			p.Log, p.Slowdown = trace.New(&proof, nil, nil), 0
		case "check":
			checkers[rank].Base = check.Base{Formula: p.Formula, Names: names}
			p.Log = trace.New(nil, nil, nil).Checked(&checkers[rank])
			p.Log.Begin(true)
		}
		team[rank] = New(p)
		team[rank].SetTeam(rank, len(team))
	}
	// A search of the whole formula finds units that rest on the constraints.
	var units []cnf.Lit
	for try := 0; try < 6 && kind == "neither" && inputs != nil; try++ {
		if l := oracle.Clause(random, p.Formula.Vars, 1); oracle.Count(literals.AsUnits(p.Formula, l), inputs) == 0 {
			team[0].Import(shared.Clause{Lits: literals.Negated(l), Style: shared.Mixed})
			units = append(units, l[0].Not())
		}
	}
	var last *Sweeper
	status := cdcl.Unknown
	for status == cdcl.Unknown {
		last = team[random.IntN(len(team))]
		status = last.Run(random.Int64N(3000))
		exports := last.Exports()
		_ = last.Log.Flush()
		for _, c := range exports {
			if inputs != nil && random.IntN(30) == 0 && oracle.Count(literals.AsUnits(p.Formula, literals.Negated(c.Lits)), inputs) > 0 {
				return fmt.Errorf("the export %v is not implied", c.Lits)
			}
			for _, other := range team {
				if other != last && random.IntN(8) > 0 {
					other.Import(c)
					_ = other.Log.Flush()
				}
			}
		}
	}
	for rank, s := range team {
		for i := 1; i < reflect.TypeFor[Stats]().NumField(); i++ {
			sum := reflect.ValueOf(total).Elem().Field(i)
			sum.SetInt(sum.Int() + reflect.ValueOf(s.Stats).Field(i).Int())
		}
		if _, flaw := checkers[rank].Summary(); flaw != nil {
			return flaw
		}
	}
	question := literals.AsUnits(p.Formula, last.Failed)
	switch {
	case status == cdcl.Satisfied:
		if _, violated := last.Model.Violated(literals.AsUnits(p.Formula, p.Assumed)); violated != 0 {
			return fmt.Errorf("the model violates clause %d", violated)
		}
	case inputs != nil && oracle.Count(question, inputs) > 0:
		return fmt.Errorf("it is refuted under %v with the units %v, and has a model", last.Failed, units)
	case kind == "proof":
		last.Log.Add(nil, 0)
		_ = last.Log.Flush()
		return oracle.Refutes(question, proof.Bytes())
	}
	return nil
}

func TestSweepingAgreesWithBruteForce(t *testing.T) {
	var total Stats
	for seed := range *seeds {
		if err := sweepInTeam(seed, &total); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	t.Logf("%+v", total)
	for i := 1; i < reflect.TypeFor[Stats]().NumField(); i++ {
		if name := reflect.TypeFor[Stats]().Field(i).Name; reflect.ValueOf(total).Field(i).Int() == 0 && name != "Repairs" {
			t.Errorf("no run has reached %s", name)
		}
	}
}

// The product of two primes is so rare that simulation takes the gate that asks for it for false. An enumeration must not miss it.
func TestASinglePatternSeparatesAPair(t *testing.T) {
	const productBits = 6 + 11
	primes, parts := []uint64{47, 53, 59, 61}, int64(0)
	for seed := range 60 {
		random := oracle.Random(seed)
		f := generate.Factoring(primes[seed%4] * primes[seed/4%4])
		units := slices.Clone(f.Lits[len(f.Lits)-2*productBits:])
		f.Lits = f.Lits[:len(f.Lits)-len(units)]
		gate := cnf.Var(f.Vars + 1).Pos()
		long := []cnf.Lit{gate}
		for unit := range slices.Chunk(units, 2) {
			f.Add(gate.Not(), unit[0])
			long = append(long, unit[0].Not())
		}
		f.Add(long...)
		p := Problem{Formula: f, Assumed: []cnf.Lit{gate}, Tuning: tuning.Default(), Slowdown: 1}
		p.Tuning.PairTicks = 1 + random.IntN(50)
		s := New(p)
		w := s.windowOf(gate.Var(), 0, f.Vars*growth)
		s.pair = &pair{v: gate.Var(), narrow: &w}
		for s.beginEnumeration(); s.enumeration != nil; {
			s.enumerate(random.Int64N(300))
		}
		if parts += s.Stats.Parts; s.status != cdcl.Satisfied {
			t.Fatalf("seed %d: the pattern is missed", seed)
		}
	}
	if parts == 0 {
		t.Error("no enumeration had parts")
	}
}

// Gates 21 and 22 are the same wide AND, and must differ. So an import may say that 21 is false, which simulation believes.
func TestAnImportThatRestsOnConstraintsLeadsToNoFalseModel(t *testing.T) {
	f, all := &cnf.Formula{}, []cnf.Lit{cnf.Var(21).Pos()}
	for v := cnf.Var(1); v <= 20; v++ {
		f.Add(cnf.Var(21).Neg(), v.Pos()^cnf.Lit(v%2))
		f.Add(cnf.Var(22).Neg(), v.Pos()^cnf.Lit(v%2))
		all = append(all, v.Neg()^cnf.Lit(v%2))
	}
	f.Add(all...)
	f.Add(append([]cnf.Lit{cnf.Var(22).Pos()}, all[1:]...)...)
	f.Add(cnf.Var(21).Neg(), cnf.Var(22).Neg())
	f.Add(cnf.Var(21).Pos(), cnf.Var(22).Pos())
	s := New(Problem{Formula: f, Tuning: tuning.Default()})
	s.Import(shared.Clause{Lits: []cnf.Lit{cnf.Var(21).Neg()}, Style: shared.Mixed})
	if status := s.Run(1e9); status != cdcl.Refuted || s.Stats.Repairs == 0 {
		t.Errorf("the status is %d, after %d repairs", status, s.Stats.Repairs)
	}
}

func TestMitersAreToldFromOtherCircuits(t *testing.T) {
	for name, c := range map[string]struct {
		formula *cnf.Formula
		isMiter bool
	}{"multipliers": {generate.Multiplier(20), true}, "factoring": {generate.Factoring(1<<40 + 15), false}} {
		f, _ := ordered(generate.Shuffle(1, c.formula), nil)
		if got, _ := IsMiter(circuit.New(f, nil), nil); got != c.isMiter {
			t.Errorf("%s: taken for a miter: %v", name, got)
		}
	}
}
