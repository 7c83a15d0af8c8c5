package simplify

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// The literals of the unused variable 0 stand for the constants.
const (
	always cnf.Lit = 0
	never  cnf.Lit = 1
)

// form is a gate in normal form: two gates compute the same function of the
// same literals, or its negation, if their kinds and inputs are equal.
type form struct {
	kind   gateKind
	out    cnf.Lit
	inputs []cnf.Lit
	depth  store.Depth
}

func (f *form) normalise() {
	switch f.kind {
	case andGate:
		f.normaliseAND()
	case xorGate:
		f.normaliseXOR()
	default:
		f.normaliseITE()
	}
}

// become changes the gate's function, and negates its output if sign is 1.
func (f *form) become(kind gateKind, sign cnf.Lit, inputs ...cnf.Lit) {
	f.kind, f.out, f.inputs = kind, f.out^sign, append(f.inputs[:0], inputs...)
	if kind != wire {
		f.normalise()
	}
}

func (f *form) normaliseAND() {
	slices.Sort(f.inputs)
	kept, last := f.inputs[:0], always
	for _, l := range f.inputs {
		if l == last.Not() {
			f.become(wire, 0, never)
			return
		}
		if l != last {
			kept, last = append(kept, l), l
		}
	}
	f.inputs = kept
	if len(kept) < 2 {
		f.become(wire, 0, last)
	}
}

func (f *form) normaliseXOR() {
	slices.Sort(f.inputs)
	kept := f.inputs[:0]
	for _, l := range f.inputs {
		f.out ^= l & 1
		l &^= 1
		switch {
		case l == always:
			f.out = f.out.Not()
		case len(kept) > 0 && kept[len(kept)-1] == l:
			kept = kept[:len(kept)-1]
		default:
			kept = append(kept, l)
		}
	}
	f.inputs = kept
	switch len(kept) {
	case 0:
		f.become(wire, 0, never)
	case 1:
		f.kind = wire
	}
}

func (f *form) normaliseITE() {
	condition, then, otherwise := f.inputs[0], f.inputs[1], f.inputs[2]
	if condition.Negative() {
		condition, then, otherwise = condition.Not(), otherwise, then
	}
	// Within a branch the condition is a constant.
	if then.Var() == condition.Var() {
		then &= 1
	}
	if otherwise.Var() == condition.Var() {
		otherwise = otherwise&1 ^ 1
	}
	switch {
	case condition == always || then == otherwise:
		f.become(wire, 0, then)
	case then == otherwise.Not():
		f.become(xorGate, 0, condition, otherwise)
	case then.Var() == 0:
		sign := then ^ never
		f.become(andGate, sign, condition.Not(), otherwise^sign)
	case otherwise.Var() == 0:
		sign := otherwise ^ never
		f.become(andGate, sign, condition, then^sign)
	default:
		sign := then & 1
		f.out, f.inputs[0], f.inputs[1], f.inputs[2] = f.out^sign, condition, then^sign, otherwise^sign
	}
}

func (f *form) hash() uint32 {
	hash := uint64(f.kind)
	for _, l := range f.inputs {
		hash = (hash + uint64(l)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	return uint32(hash >> 32)
}
