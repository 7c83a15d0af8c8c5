package store

import (
	"iter"
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// Ref is the offset of a clause in the arena, in words. Zero is no clause.
type Ref uint32

// Depth is a position tag: what carries it is implied by the node at that depth
// on the path to the node being solved.
type Depth uint8

// Flags describe a clause.
type Flags uint8

const (
	// Redundant clauses follow from the others, and may be dropped at any time.
	Redundant Flags = 1 << iota
	// Garbage waits for the next collection.
	Garbage
	// Borrowed clauses stand in the proof for other solvers too, so they are never deleted there.
	Borrowed
	// Vivified clauses have been tried since the last full round.
	Vivified
	// Subsuming clauses are new or changed, and not yet tried against the others.
	Subsuming
	// Marked is free for use within one technique, which must clear it again.
	Marked
)

// Clause is the header of a clause. Its literals follow it in the arena, so a
// pointer to it is valid only until the arena grows or is collected.
type Clause struct {
	Size  uint32
	Flags Flags
	Depth Depth
	Glue  uint8
	// Used has the recency of the last use in its bits of UsedMask. The search keeps the origin of an import in the others.
	Used uint8
	// Scratch belongs to whoever has the store: the search keeps the place of
	// its last replacement watch there, and simplification a signature.
	Scratch uint32
}

// UsedMask is also the recency of a clause that has just been used.
const UsedMask = 31

// HeaderWords is the size of a Clause in the arena.
const HeaderWords = 3

// MaxWords bounds the arena, so that the top bit of a Ref is free.
const MaxWords = 1 << 31

// Lits returns the clause's literals, in place.
func (c *Clause) Lits() []cnf.Lit {
	return (*[1 << 28]cnf.Lit)(unsafe.Add(unsafe.Pointer(c), 4*HeaderWords))[:c.Size:c.Size]
}

// Is reports whether the clause has any of the flags.
func (c *Clause) Is(flags Flags) bool { return c.Flags&flags != 0 }

// Scope returns that of the clause in the proof.
func (c *Clause) Scope() trace.Scope {
	if c.Is(Borrowed) {
		return trace.Unguarded
	}
	return trace.Scope(c.Depth)
}

// Arena holds clauses of two or more literals in one flat array. A clause that
// shrinks leaves zeros behind it, and no header begins with a zero.
type Arena struct {
	Words []cnf.Lit
}

// At returns the clause at ref.
func (a *Arena) At(ref Ref) *Clause {
	return (*Clause)(unsafe.Pointer(raw.At(a.Words, ref)))
}

// Append stores a clause without logging it, and sets the header's size.
func (a *Arena) Append(header Clause, lits []cnf.Lit) Ref {
	ref := max(len(a.Words), 1)
	end := ref + HeaderWords + len(lits)
	if uint64(end) >= MaxWords {
		panic("the clauses outgrow the arena's 8 GiB")
	}
	if end > cap(a.Words) {
		a.Words = raw.Reserve(a.Words, end-len(a.Words))
	}
	a.Words = a.Words[:end]
	header.Size = uint32(len(lits))
	*a.At(Ref(ref)) = header
	// Most clauses are too short for a call of copy to pay.
	for i, l := range lits {
		*raw.At(a.Words, ref+HeaderWords+i) = l
	}
	return Ref(ref)
}

// End returns the ref that the next appended clause gets.
func (a *Arena) End() Ref { return Ref(max(len(a.Words), 1)) }

// From yields the clauses from start on that are not garbage, including those
// appended meanwhile.
func (a *Arena) From(start Ref) iter.Seq2[Ref, *Clause] {
	return func(yield func(Ref, *Clause) bool) {
		for ref := start; int(ref) < len(a.Words); {
			if a.Words[ref] == 0 {
				ref++
				continue
			}
			c := a.At(ref)
			next := ref + HeaderWords + Ref(c.Size)
			if !c.Is(Garbage) && !yield(ref, c) {
				return
			}
			ref = next
		}
	}
}

// All yields every clause that is not garbage.
func (a *Arena) All() iter.Seq2[Ref, *Clause] { return a.From(1) }

// Collect slides the live clauses from start on over the garbage among them,
// which changes their refs.
func (a *Arena) Collect(start Ref) {
	if len(a.Words) == 0 {
		return
	}
	end := int(start)
	for ref, c := range a.From(start) {
		end += copy(a.Words[end:], a.Words[ref:ref+HeaderWords+Ref(c.Size)])
	}
	a.Words = a.Words[:end]
}
