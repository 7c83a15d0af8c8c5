package raw

import (
	"runtime"
	"unsafe"
)

// Reserve returns s with room for n more elements. A large array is backed by
// huge pages where the system has them, because the engine's accesses are
// scattered and would otherwise miss the TLB. T must hold no pointers.
func Reserve[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	grown := larger(s, n)
	copy(grown, s)
	return grown
}

// Zeros is make for an array that may be large, and will be used all over.
func Zeros[T any](n int) []T {
	s := larger[T](nil, n)[:n]
	Prefault(s)
	return s
}

// Prefault has an idle core, if there is one, ready the pages of a huge array
// that is about to be filled from its start. That takes the kernel longer than the filling.
func Prefault[T any](s []T) {
	const huge = 32 << 20
	if memory := bytesOf(s[:len(s):len(s)]); len(memory) >= huge {
		go populatePages(memory[len(memory)/2:])
		// A thread in a system call runs beside the program's, even where that has only one.
		runtime.Gosched()
	}
}

// Regrow is Reserve for an array that nothing else points into. It releases the
// old one piece by piece, so that the two never take memory side by side.
func Regrow[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	const piece = 1 << 21
	grown := larger(s, n)
	for start := 0; start < len(s); start += piece {
		end := min(start+piece, len(s))
		copy(grown[start:], s[start:end])
		Release(s[start:end:end])
	}
	return grown
}

// Double is Regrow for an array that grows in many steps. Fresh memory costs more than the copy, so it takes the least in all.
func Double[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return Regrow(s, len(s)+2*n)
}

// Release gives the memory of a large array back to the system at once, where
// the collector would take its time. What s held, up to its capacity, is lost.
func Release[T any](s []T) {
	if Checked {
		clear(s[:cap(s)])
	}
	releasePages(bytesOf(s))
}

func larger[T any](s []T, n int) []T {
	grown := make([]T, len(s), max(len(s)+n, cap(s)+cap(s)/2))
	adviseHugePages(bytesOf(grown))
	return grown
}

func bytesOf[T any](s []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(cap(s))*unsafe.Sizeof(element))
}
