package lookahead

// Tree-based lookahead (Heule, Dufour, van Zwieten and van Maaren, 2005): if l
// implies p by a binary clause, the lookahead on l includes that on p. So l
// becomes a child of p, and starts from p's assignment instead of repeating it.
// That blurs l's score, which counts clauses that p shortened and l satisfies, so
// it is done only where lookaheads are long.

import "github.com/lasolve/lasolve/engine/cnf"

// forest holds the candidate literals. The two literals of a variable are
// neighbours, at i and i^1; places 0 and 1 are unused, so 0 means none.
type forest struct {
	candidates []candidate
	roots      []int32
	nests      bool
	// The lookaheads so far, and the literals that they assigned.
	looks, assigned int64
	place           []int32 // by literal
}

type candidate struct {
	lit                    cnf.Lit
	parent, child, sibling int32
	height                 int32 // 0 before it is attached, -1 meanwhile
	diff                   float64
	equivalent             bool   // another candidate stands for this one
	doubled                bool   // a double lookahead was tried
	implied                extent // in looks.implied
}

// buildForest makes the literals of vars the candidates.
func (s *solver) buildForest(vars []cnf.Var) {
	f := &s.forest
	f.nests = f.assigned >= f.looks*s.options.treeLength
	for _, c := range f.candidates {
		f.place[c.lit] = 0
	}
	f.candidates, f.roots = append(f.candidates[:0], candidate{}, candidate{}), f.roots[:0]
	for _, v := range vars {
		f.place[v.Pos()], f.place[v.Neg()] = int32(len(f.candidates)), int32(len(f.candidates)+1)
		f.candidates = append(f.candidates, candidate{lit: v.Pos()}, candidate{lit: v.Neg()})
	}
	for i := 2; i < len(f.candidates); i++ {
		if f.candidates[i].height == 0 {
			s.attach(int32(i))
		}
	}
}

// attach hangs a candidate below the highest candidate that it implies.
func (s *solver) attach(i int32) {
	f := &s.forest
	c := &f.candidates[i]
	c.height = -1
	var parent int32
	if f.nests {
		for _, rest := range s.lists.restsOf(c.lit) {
			if rest.b != falseLit {
				break
			}
			s.ticks++
			implied := f.place[rest.a]
			if implied != 0 && f.candidates[implied].height == 0 {
				s.attach(implied)
			}
			if f.candidates[implied].height > f.candidates[parent].height {
				parent = implied
			}
		}
	}
	c.parent, c.height = parent, f.candidates[parent].height+1
	if parent == 0 {
		f.roots = append(f.roots, i)
		return
	}
	c.sibling, f.candidates[parent].child = f.candidates[parent].child, i
}
