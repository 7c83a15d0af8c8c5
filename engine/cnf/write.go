package cnf

import (
	"fmt"
	"io"
	"strconv"

	"github.com/lasolve/lasolve/engine/internal/compress"
)

const writeSize = 1 << 16

// Compress returns a writer to w in the format of a file extension: ".gz", ".xz", ".lzma" or
// ".zst". ".bz2" is refused, and any other is plain. Closing the result ends the stream, and leaves w open.
func Compress(w io.Writer, extension string) (io.WriteCloser, error) {
	return compress.NewWriter(w, extension)
}

// Write writes f as DIMACS CNF, a clause a line.
func Write(w io.Writer, f *Formula) error {
	text := fmt.Appendf(nil, "p cnf %d %d\n", f.Vars, f.Len())
	for _, l := range f.Lits {
		if l == 0 {
			text = append(text, '0', '\n')
		} else {
			text = append(strconv.AppendInt(text, int64(l.Int()), 10), ' ')
		}
		if len(text) >= writeSize {
			if _, err := w.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	_, err := w.Write(text)
	return err
}

// WriteModel writes the values of the variables 1 to vars as "v" lines of under
// 80 columns, the last of which ends with 0. Each write to w holds whole lines.
func WriteModel(w io.Writer, m Model, vars int) error {
	const columns = 78
	text, lineStart := []byte{'v'}, 0
	number := []byte{'0'}
	for v := 1; v <= vars; v++ {
		number = increment(number)
		if len(text)-lineStart+len(" -")+len(number) > columns-len(" 0") {
			text = append(text, '\n')
			if len(text) >= writeSize {
				if _, err := w.Write(text); err != nil {
					return err
				}
				text = text[:0]
			}
			lineStart = len(text)
			text = append(text, 'v')
		}
		text = append(text, ' ', '-')
		text = append(text[:len(text)-oneIf(m.Holds(Var(v).Pos()))], number...)
	}
	_, err := w.Write(append(text, " 0\n"...))
	return err
}

// increment adds one to a decimal number in place.
func increment(digits []byte) []byte {
	for i := len(digits) - 1; i >= 0; i-- {
		if digits[i] != '9' {
			digits[i]++
			return digits
		}
		digits[i] = '0'
	}
	digits[0] = '1'
	return append(digits, '0')
}
