//go:build !linux

package proof

import "github.com/lasolve/lasolve/engine/internal/raw"

// region is an array of words that may come to fill most of memory.
type region struct{ words []uint32 }

// reserve makes room for n more words. It may move the array.
func (r *region) reserve(n int) error {
	r.words = raw.Reserve(r.words, n)
	return nil
}

func (r *region) free() { r.words = nil }
