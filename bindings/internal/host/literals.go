package host

import "github.com/lasolve/lasolve/engine/cnf"

// AppendClauses adds clauses that are each closed by 0. Their literals must be in range.
func AppendClauses(f *cnf.Formula, numbers []int32) {
	at := len(f.Lits)
	f.Lits = append(f.Lits, make([]cnf.Lit, len(numbers))...)
	for i, n := range numbers {
		// No branch depends on a sign, which could not be predicted.
		negative := n >> 31
		variable := n ^ negative - negative
		f.Lits[at+i], f.Vars = cnf.Lit(variable<<1-negative), max(f.Vars, int(variable))
	}
}

// Ints appends numbers to ints.
func Ints(ints []int, numbers []int32) []int {
	for _, n := range numbers {
		ints = append(ints, int(n))
	}
	return ints
}
