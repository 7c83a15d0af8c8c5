package raw

import (
	"slices"
	"testing"
)

func counting(n int) []uint32 {
	s := make([]uint32, n)
	for i := range s {
		s[i] = uint32(i + 1)
	}
	return s
}

func TestRegrowKeepsTheContent(t *testing.T) {
	for _, n := range []int{0, 5, 1<<22 + 77} {
		if grown := Regrow(counting(n), 3); cap(grown) < n+3 || !slices.Equal(grown, counting(n)) {
			t.Errorf("%d elements did not survive", n)
		}
	}
}

func TestReleaseSparesTheNeighbours(t *testing.T) {
	const start, end = 1001, 1<<20 + 13
	s, want := counting(end+5000), counting(end+5000)
	Release(s[start:end:end])
	if !slices.Equal(s[:start], want[:start]) || !slices.Equal(s[end:], want[end:]) {
		t.Error("memory outside the array has changed")
	}
}
