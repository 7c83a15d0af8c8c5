// Package parity does dense linear algebra modulo 2: it propagates equations during
// the search, and looks for their solutions of low weight.
package parity

import (
	"iter"
	"math/bits"
	"slices"
)

// Bits is a set of columns or rows.
type Bits []uint64

// NewBits returns an empty set with room for so many members.
func NewBits(size int) Bits { return make(Bits, (size+63)/64) }

// Has reports whether i is a member.
func (b Bits) Has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }

// Flip adds i, or removes it if it is a member.
func (b Bits) Flip(i int) { b[i>>6] ^= 1 << (i & 63) }

func (b Bits) set(i int) { b[i>>6] |= 1 << (i & 63) }

func (b Bits) unset(i int) { b[i>>6] &^= 1 << (i & 63) }

func (b Bits) add(other Bits) {
	for i, word := range other[:len(b)] {
		b[i] ^= word
	}
}

// first returns the least member, or -1.
func (b Bits) first() int {
	for i, word := range b {
		if word != 0 {
			return 64*i + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// All yields the members, rising.
func (b Bits) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Matrix has its rows in one array.
type Matrix struct {
	Rows  int
	Ticks int64

	words  []uint64
	stride int
}

// NewMatrix returns one of zeros.
func NewMatrix(rows, columns int) *Matrix {
	stride := len(NewBits(columns))
	return &Matrix{Rows: rows, words: make([]uint64, rows*stride), stride: stride}
}

// Row returns a row in place.
func (m *Matrix) Row(r int) Bits { return m.words[r*m.stride:][:m.stride:m.stride] }

// pivot adds row r to the other rows that have the column, and returns those in changed.
func (m *Matrix) pivot(r, column int, changed []int) []int {
	changed = slices.Grow(changed[:0], m.Rows)[:m.Rows]
	count, at, shift := 0, column>>6, column&63
	for other := range changed {
		// A branch would be hard to predict.
		changed[count] = other
		count += int(m.words[at] >> shift & 1)
		at += m.stride
	}
	changed = changed[:count]
	own, _ := slices.BinarySearch(changed, r)
	changed[own] = changed[count-1]
	changed, row := changed[:count-1], m.Row(r)
	for _, other := range changed {
		m.Row(other).add(row)
	}
	m.Ticks += int64(1 + m.Rows/8 + count*(2+m.stride)/8)
	return changed
}

// Reduce gives each row a basic column that no other row has, as early as possible. It is -1 for a row that is zero below the given column.
func (m *Matrix) Reduce(columns int) (basic []int) {
	var changed []int
	for r := range m.Rows {
		column := m.Row(r).first()
		if column >= columns {
			column = -1
		} else if column >= 0 {
			changed = m.pivot(r, column, changed)
		}
		basic = append(basic, column)
	}
	return basic
}
