// Package charset undoes what editors and shells do to ASCII text: byte-order marks and UTF-16.
package charset

import (
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode returns the text of r in UTF-8 if it starts with the byte-order mark of UTF-8 or UTF-16, and else as it is.
func Decode(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}
