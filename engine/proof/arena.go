package proof

import (
	"errors"
	"math"
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// ref is the place of a clause in the arena. Clauses never move, so a later one
// has a greater ref. It is even, which leaves a watch one bit for a flag.
type ref uint32

// noClause is also the reason of an assumed literal.
const noClause ref = 0

// clause is a header in the arena, which the literals follow. The first two are watched.
type clause struct {
	// origin is the number of an input clause, or the place of a lemma in the proof.
	origin uint32
	// pivot is the literal that was written first.
	pivot cnf.Lit
	flags uint16
	// search is how far past the watches the latest search for a new one stopped, modulo 2^16.
	search uint16
	size   uint32
}

const (
	inCore  = 1 << iota // the refutation needs the clause
	deleted             // at the current step

	headerWords = uint32(unsafe.Sizeof(clause{}) / 4)
	firstRef    = ref(4) // Smaller numbers are free to mean other things.
)

// arena holds the input clauses and then the lemmas, in order.
type arena struct{ region }

func (a *arena) end() ref { return max(ref(len(a.words)), firstRef) }

func (a *arena) add(lits []cnf.Lit, origin uint32) (ref, error) {
	r := a.end()
	end := uint64(r) + uint64(headerWords) + uint64(len(lits)+len(lits)%2)
	if end > math.MaxUint32 {
		return noClause, errors.New("the formula and the lemmas take more than the checker's limit of 16 GiB")
	}
	if err := a.reserve(int(end) - len(a.words)); err != nil {
		return noClause, err
	}
	a.words = a.words[:end]
	c := a.at(r)
	*c = clause{origin: origin, size: uint32(len(lits))}
	if len(lits) > 0 {
		c.pivot = lits[0]
		copy(a.lits(r), lits)
	}
	return r, nil
}

// at returns a clause's header, which is valid until the next add.
func (a *arena) at(r ref) *clause { return (*clause)(unsafe.Pointer(raw.At(a.words, r))) }

func (a *arena) lits(r ref) []cnf.Lit {
	words := a.words[r+ref(headerWords):][:a.at(r).size]
	return unsafe.Slice((*cnf.Lit)(unsafe.SliceData(words)), len(words))
}

// lit returns the address of a clause's literal number i.
func (c *clause) lit(i uint32) *cnf.Lit {
	raw.Assert(i < c.size, "a literal lies within its clause")
	return (*cnf.Lit)(unsafe.Add(unsafe.Pointer(c), unsafe.Sizeof(*c)+4*uintptr(i)))
}

func (a *arena) next(r ref) ref { return r + ref(headerWords+a.at(r).size+1)&^1 }
