// Package raw indexes slices without bounds checks, for the few loops where a
// profile shows them. The build tag "checked" turns the checks back on, and
// with them the engine's invariants.
package raw

import "unsafe"

// At returns the address of s[i].
func At[T any, I ~uint32 | ~int](s []T, i I) *T {
	if Checked {
		return &s[i]
	}
	var element T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(element)))
}

// Assert panics in a checked build if an invariant does not hold.
func Assert(holds bool, invariant string) {
	if Checked && !holds {
		panic("broken invariant: " + invariant)
	}
}
