package raw

// Marks is a set of small numbers that empties in constant time. Grow must cover a number before it is used.
type Marks[T ~uint32] struct {
	stamps []uint32
	// A member's stamp is now, which is 0 only before the first Grow.
	now uint32
}

// Grow makes room for the numbers below n.
func (m *Marks[T]) Grow(n int) {
	if n > len(m.stamps) {
		m.stamps, m.now = Reserve(m.stamps, n-len(m.stamps))[:n], max(m.now, 1)
	}
}

// Clear empties the set.
func (m *Marks[T]) Clear() {
	m.now++
	if m.now == 0 {
		clear(m.stamps)
		m.now = 1
	}
}

// Add puts n into the set.
func (m *Marks[T]) Add(n T) { *At(m.stamps, n) = m.now }

// Has reports whether n is in the set.
func (m *Marks[T]) Has(n T) bool { return *At(m.stamps, n) == m.now }
