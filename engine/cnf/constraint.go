package cnf

import (
	"math/bits"
	"slices"
)

// Constraint says that an odd number of Lits are true if IsXOR is set, and otherwise that at least
// Least are. A literal that repeats counts each time.
type Constraint struct {
	Lits  []Lit
	IsXOR bool
	Least int
	// Line is where it stands in its file, counted from 1, or 0.
	Line int
}

// AtMost returns the constraint that no more than most of lits are true.
func AtMost(most int, lits []Lit) Constraint {
	c := Constraint{Least: len(lits) - min(max(most, -1), len(lits))}
	for _, l := range lits {
		c.Lits = append(c.Lits, l.Not())
	}
	return c
}

// Satisfies reports whether c holds in m.
func (m Model) Satisfies(c Constraint) bool {
	count := 0
	for _, l := range c.Lits {
		count += oneIf(m.Holds(l))
	}
	if c.IsXOR {
		return count%2 == 1
	}
	return count >= c.Least
}

// MostWords bounds the literals and closing zeros that Encode adds for c. It adds fewer than a fifth as many variables.
func (c Constraint) MostWords() int {
	if c.IsXOR {
		return 20*len(c.Lits) + 1
	}
	rank, _ := c.rank()
	depth := 1 + bits.Len(uint(max(0, rank)))
	return 10*len(c.Lits)*depth*depth + 1
}

// Encode appends clauses that can be satisfied just when c holds. They may have new variables, above Vars and those of c.
func (f *Formula) Encode(c Constraint) {
	for _, l := range c.Lits {
		f.Vars = max(f.Vars, int(l.Var()))
	}
	switch n := len(c.Lits); {
	case c.IsXOR:
		f.encodeXOR(c.Lits)
	case c.Least <= 0:
	case c.Least > n:
		f.Add()
	case c.Least == 1:
		f.Add(c.Lits...)
	case c.Least == n:
		for _, l := range c.Lits {
			f.Add(l)
		}
	default:
		f.encodeCount(c)
	}
}

// NewLit adds a variable, and returns its positive literal.
func (f *Formula) NewLit() Lit {
	f.Vars++
	return Var(f.Vars).Pos()
}

// encodeXOR cuts a long one into a chain, with three of its literals in the first piece and two in each further one.
func (f *Formula) encodeXOR(lits []Lit) {
	const pieceSize = 4
	lits = slices.Clone(lits)
	for len(lits) > pieceSize {
		link := f.NewLit()
		f.encodeXOR(append(lits[:pieceSize-1:pieceSize-1], link.Not()))
		lits = lits[pieceSize-2:]
		lits[0] = link
	}
	for flips := range uint(1) << len(lits) {
		for i := 0; i < len(lits) && bits.OnesCount(flips)%2 == 0; i++ {
			f.Lits = append(f.Lits, lits[i]^Lit(flips>>i&1))
		}
		if bits.OnesCount(flips)%2 == 0 {
			f.Lits = append(f.Lits, 0)
		}
	}
}

// wire is one of a sorting network: an input, or else the OR or the AND of two others. Its literal is 0 until it is needed.
type wire struct {
	lit   Lit
	from  [2]*wire
	isAnd bool
}

// rank returns which output of a sorting network tells whether c holds. The sign is 1 if that sorts the negations.
// A network of the literals themselves is smaller if few must be true, but hides a larger count from its recovery.
func (c Constraint) rank() (rank int, sign Lit) {
	const mostDirect = 4
	if c.Least <= min(mostDirect, len(c.Lits)/2) {
		return c.Least, 0
	}
	return len(c.Lits) - c.Least + 1, 1
}

// encodeCount sorts each half by Batcher's odd-even merges, and compares them. Each gate has the clauses of one direction.
func (f *Formula) encodeCount(c Constraint) {
	rank, sign := c.rank()
	var halves [2][]Lit
	for side, lits := range [2][]Lit{c.Lits[:len(c.Lits)/2], c.Lits[len(c.Lits)/2:]} {
		for _, w := range sortWires(lits, sign, rank) {
			halves[side] = append(halves[side], f.define(w, sign)^sign)
		}
	}
	// With the sign 1 the halves never reach rank together. With 0, one reaches i or the other rank+1-i.
	for i := 1 - int(sign); i <= rank; i++ {
		var clause []Lit
		for side, count := range [2]int{i, rank + 1 - int(sign) - i} {
			if count > 0 && count <= len(halves[side]) {
				clause = append(clause, halves[side][count-1])
			}
		}
		if sign == 0 || i <= len(halves[0]) && rank-i <= len(halves[1]) {
			f.Add(clause...)
		}
	}
}

// define returns the literal of a wire. With the sign 0 it implies the gate, and with 1 it follows from the gate.
func (f *Formula) define(w *wire, sign Lit) Lit {
	if w.lit == 0 {
		a, b := f.define(w.from[0], sign)^sign, f.define(w.from[1], sign)^sign
		w.lit = f.NewLit()
		if output := w.lit.Not() ^ sign; w.isAnd == (sign == 0) {
			f.Add(output, a)
			f.Add(output, b)
		} else {
			f.Add(output, a, b)
		}
	}
	return w.lit
}

// sortWires returns the first outputs, so many at most, with the true ones first.
func sortWires(lits []Lit, sign Lit, most int) []*wire {
	if len(lits) == 1 {
		return []*wire{{lit: lits[0] ^ sign}}
	}
	half := len(lits) / 2
	sorted := mergeWires(sortWires(lits[:half], sign, most), sortWires(lits[half:], sign, most))
	return sorted[:min(len(sorted), most)]
}

func mergeWires(a, b []*wire) []*wire {
	compare := func(x, y *wire) []*wire { return []*wire{{from: [2]*wire{x, y}}, {from: [2]*wire{x, y}, isAnd: true}} }
	switch {
	case len(a) == 0 || len(b) == 0:
		return slices.Concat(a, b)
	case len(a)+len(b) == 2:
		return compare(a[0], b[0])
	}
	var parts [2][2][]*wire
	for side, wires := range [2][]*wire{a, b} {
		for i, w := range wires {
			parts[i%2][side] = append(parts[i%2][side], w)
		}
	}
	even, odd := mergeWires(parts[0][0], parts[0][1]), mergeWires(parts[1][0], parts[1][1])
	merged, even := even[:1:1], even[1:]
	for ; len(even) > 0 && len(odd) > 0; even, odd = even[1:], odd[1:] {
		merged = append(merged, compare(odd[0], even[0])...)
	}
	return slices.Concat(merged, even, odd)
}
