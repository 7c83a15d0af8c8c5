package growing

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Each clause has a selector, most of which are spent soon.
func TestEachReaderGetsEachLiveClauseOnce(t *testing.T) {
	const steps, readers = 6000, 4
	random, in := oracle.Random(1), &Input{}
	var live []cnf.Lit
	var read [readers]cnf.Formula
	for step := range steps {
		selector := cnf.Var(100 + step).Neg()
		clauses := append(oracle.Clause(random, 50, 20), selector, 0)
		if random.IntN(10) > 0 {
			clauses = append(clauses, selector, 0)
		} else {
			live = append(live, selector)
		}
		in.Add(clauses, nil)
		for reader := range protocol.ID(readers) {
			if random.IntN(1+int(reader*reader*reader)*100) == 0 || step == steps-1 {
				clauses, _ := in.Since(reader)
				read[reader].Lits = append(read[reader].Lits, clauses...)
			}
		}
	}
	for reader, f := range read {
		open := map[cnf.Lit]int{}
		for clause := range f.Clauses() {
			if open[clause[len(clause)-1]]++; len(clause) == 1 {
				open[clause[0]] = 0
			}
		}
		if slices.ContainsFunc(live, func(l cnf.Lit) bool { return open[l] != 1 }) || len(open) != steps {
			t.Errorf("reader %d lacks a clause, or has one twice", reader)
		}
	}
	if len(in.Lits) > len(read[0].Lits)/2 || in.Vars != 99+steps {
		t.Errorf("%d of %d literals are kept, over %d variables", len(in.Lits), len(read[0].Lits), in.Vars)
	}
}

func TestTheCallerMeetsEveryClause(t *testing.T) {
	in, read := Input{HasCaller: true}, 0
	for round := range 5 {
		for selector := cnf.Var(2 + 3000*round); selector < cnf.Var(2+3000*(round+1)); selector++ {
			in.Add([]cnf.Lit{selector.Pos(), 2, 2, 2, 2, 2, 2, 0, selector.Pos(), 0}, nil)
		}
		clauses, _ := in.Since(Caller)
		read += len(clauses)
	}
	if read != 150_000 || len(in.Lits) == read {
		t.Errorf("%d literals are read, and %d held", read, len(in.Lits))
	}
}
