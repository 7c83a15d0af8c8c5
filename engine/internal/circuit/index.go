package circuit

import "github.com/lasolve/lasolve/engine/cnf"

// clauseIndex numbers the clauses of a formula, and lists some for each variable.
type clauseIndex struct {
	lits []cnf.Lit
	// Clause i begins at starts[i], and the list of v at firsts[v].
	starts, firsts []uint32
	numbers        []uint32
}

// index lists each clause under the literals that keys picks from it.
func index(f *cnf.Formula, keys func(clause []cnf.Lit) []cnf.Lit) *clauseIndex {
	x := &clauseIndex{lits: f.Lits, starts: make([]uint32, 1, 1+len(f.Lits)/3), firsts: make([]uint32, f.Vars+3)}
	for clause := range f.Clauses() {
		x.starts = append(x.starts, x.starts[len(x.starts)-1]+uint32(len(clause))+1)
		for _, l := range keys(clause) {
			x.firsts[l.Var()+2]++
		}
	}
	for v := range x.firsts[1:] {
		x.firsts[v+1] += x.firsts[v]
	}
	x.numbers = make([]uint32, x.firsts[f.Vars+2])
	for number := range uint32(x.len()) {
		for _, l := range keys(x.clause(number)) {
			x.numbers[x.firsts[l.Var()+1]] = number
			x.firsts[l.Var()+1]++
		}
	}
	return x
}

func occurrences(f *cnf.Formula) *clauseIndex {
	return index(f, func(clause []cnf.Lit) []cnf.Lit { return clause })
}

func (x *clauseIndex) len() int { return len(x.starts) - 1 }

func (x *clauseIndex) clause(number uint32) []cnf.Lit {
	return x.lits[x.starts[number] : x.starts[number+1]-1]
}

func (x *clauseIndex) of(v cnf.Var) []uint32 { return x.numbers[x.firsts[v]:x.firsts[v+1]] }
