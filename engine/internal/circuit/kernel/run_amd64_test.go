//go:build !purego

package kernel

import "testing"

// forEachKernel tries the widest that the processor has, and each narrower one.
func forEachKernel(t *testing.T, test func(*testing.T)) {
	defer func(avx512, avx2 bool) { hasAVX512, hasAVX2 = avx512, avx2 }(hasAVX512, hasAVX2)
	t.Run("widest", test)
	hasAVX512 = false
	t.Run("AVX2", test)
	hasAVX2 = false
	t.Run("Go", test)
}
