package cnf

// Model is a total assignment, one bit a variable: bit v%8 of byte v/8.
// Variables beyond its end are false.
type Model []byte

// NewModel returns a model with room for vars variables, all false.
func NewModel(vars int) Model { return make(Model, vars/8+1) }

// Holds reports whether l is true.
func (m Model) Holds(l Lit) bool {
	v := l.Var()
	isSet := int(v/8) < len(m) && m[v/8]>>(v%8)&1 != 0
	return isSet != l.Negative()
}

// Set makes l true. The model must have room for its variable.
func (m Model) Set(l Lit) {
	v := l.Var()
	if l.Negative() {
		m[v/8] &^= 1 << (v % 8)
	} else {
		m[v/8] |= 1 << (v % 8)
	}
}

// Violated returns the first clause of f that m makes false and its number,
// counted from 1. The number is 0 if m satisfies f.
func (m Model) Violated(f *Formula) (clause []Lit, number int) {
	start, satisfied := 0, 0
	for i, l := range f.Lits {
		if l != 0 {
			// No branch depends on a value, which could not be predicted.
			values := byte(0)
			if at := int(l >> 4); at < len(m) {
				values = m[at]
			}
			satisfied |= int(values>>(l>>1&7)^byte(l)) & 1
			continue
		}
		number++
		if satisfied == 0 {
			return f.Lits[start:i:i], number
		}
		start, satisfied = i+1, 0
	}
	return nil, 0
}
