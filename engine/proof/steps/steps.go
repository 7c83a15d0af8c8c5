// Package steps has the two forms of a step: the words in which a search tells its checker
// what it does and that checker sums up for the run, and binary DRAT. It holds no reasoning.
package steps

import (
	"encoding/binary"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Word is a literal in the proof's variables, a hint, or a part of a header.
type Word = cnf.Lit

// Kind says what a step does with its literals.
type Kind uint8

const (
	// Begin opens the steps of a search. With a literal, of any value, the search starts from the base.
	Begin Kind = iota
	// End closes them.
	End
	// Add derives a clause. Its hints name clauses that imply it, in the order of unit propagation.
	Add
	// Delete withdraws one copy of a clause.
	Delete
	// Import takes in a clause that another has derived, or that the input has.
	Import
	// Export derives a clause for others, and does not keep it.
	Export
	// Define makes its first literal, of a new variable, the AND of the others.
	Define
	// Learn is Add for a clause that few lemmas without hints will need.
	Learn
	// Descend is Add for a clause whose first literals are likely to be those of the last.
	Descend
	// Enumerate derives clauses by trying all patterns of some variables. It has no form in a proof file. Its
	// literals are those that all the clauses have, and then each one's own, each list closed by a zero. Its hints
	// are the number of those variables, the variables, and then others that unit propagation reaches in turn.
	Enumerate

	// The other kinds argue with counts and parities, and have no form in a proof file either. Their literals
	// are lists, each closed by a zero, and their hints are numbers. All that they say holds unless a literal of the first
	// list is true, and a step with another first list makes the checker forget it.

	// Subsets has a row's number and a bound. Any more literals of its list propagate to a conflict.
	Subsets
	// Tree has a row's number, and the nodes of a counter, parts first. A leaf has the number 0, and a list of its literal and
	// what that implies. Another node has a count of states and a list of at most one literal to split on. Each of its states then
	// has a count of the literals that it keeps from the one before, and a list of those that it adds.
	Tree
	// Combine adds up rows. It has a divisor, a number and a list. Then each row has its number, its multiple, how far
	// its bound is lowered, and a list of the literal whose falsity allows that. Without a divisor, the first list is a clause that the sum
	// implies. With one, the sum is written in those literals, divided and rounded down, and is the row of that number.
	Combine
	// Equation has a clause of an XOR, all of whose clauses follow by unit propagation.
	Equation
	// Sum derives a clause of an XOR that is a sum of those.
	Sum

	kindBits = 4
)

// MostMultiple and MostFactor keep the sums of Combine far from overflowing.
const (
	MostMultiple = 1 << 20
	MostFactor   = 1 << 10
)

// Step shares its memory with the words that it was read from.
type Step struct {
	Kind  Kind
	Lits  []cnf.Lit
	Hints []Word
}

// Sink takes whole steps, and must not keep their memory.
type Sink interface{ Take(words []Word) }

// Append encodes a step.
func Append(words []Word, kind Kind, lits []cnf.Lit, hints []Word) []Word {
	return append(append(append(words, Word(len(lits))<<kindBits|Word(kind), Word(len(hints))), lits...), hints...)
}

// Next decodes the first step, and reports whether it is whole.
func Next(words []Word) (s Step, rest []Word, whole bool) {
	if len(words) < 2 || uint64(words[0]>>kindBits)+uint64(words[1]) > uint64(len(words)-2) {
		return s, nil, false
	}
	size, hints, rest := words[0]>>kindBits, words[1], words[2:]
	return Step{Kind(words[0] % (1 << kindBits)), rest[:size:size], rest[size:][:hints:hints]}, rest[size:][hints:], true
}

// The bytes that open a step of binary DRAT.
const (
	Addition = 'a'
	Deletion = 'd'
)

// AppendDRAT encodes an Addition or a Deletion.
func AppendDRAT(drat []byte, kind byte, clause []cnf.Lit) []byte {
	drat = append(drat, kind)
	for _, l := range clause {
		drat = binary.AppendUvarint(drat, uint64(l))
	}
	return append(drat, 0)
}

// Key is a literal's part of a hint, which is the sum of the keys in a clause. So a clause
// needs no number, and has the same name in all processes. A wrong hint costs only time.
func Key(l cnf.Lit) Word {
	const odd = 0x9e3779b97f4a7c15
	x := uint64(l) * odd
	return Word((x ^ x>>29) * odd >> 32)
}

// Replacement is what the witness of an SR step makes of a literal: another one, or a value.
type Replacement struct{ From, To cnf.Lit }

// The values, as the two literals of the variable 0 that no clause has.
const (
	True  cnf.Lit = 1
	False cnf.Lit = 0
)

// SplitWitness takes a step that is written as the clause, the literals that the
// witness makes true, and its pairs. The first literal opens each of the three.
// Any other step is all clause, since DRAT may repeat a literal.
func SplitWitness(step []cnf.Lit) (clause []cnf.Lit, witness []Replacement) {
	var opens [2]int
	found := 0
	for i := 1; i < len(step) && found < 2; i++ {
		if step[i] == step[0] {
			opens[found] = i
			found++
		}
	}
	if pairs := len(step) - opens[1] - 1; found < 2 || pairs == 0 || pairs%2 != 0 {
		return step, nil
	}
	for _, l := range step[opens[0]:opens[1]] {
		witness = append(witness, Replacement{l, True})
	}
	for pair := range slices.Chunk(step[opens[1]+1:], 2) {
		witness = append(witness, Replacement{pair[0], pair[1]})
	}
	slices.SortFunc(witness, func(a, b Replacement) int { return int(a.From.Var()) - int(b.From.Var()) })
	for i, r := range witness[1:] {
		if r.From.Var() == witness[i].From.Var() {
			return step, nil
		}
	}
	return step[:opens[0]], witness
}

// Quote shows a clause in a message, cut short if it is long.
func Quote(clause []cnf.Lit) string {
	const shown = 20
	text := `"`
	for _, l := range clause[:min(len(clause), shown)] {
		text += l.String() + " "
	}
	if len(clause) > shown {
		text += "... "
	}
	return text + `0"`
}
