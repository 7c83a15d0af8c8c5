package output

import (
	"bufio"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
)

// MayBeFormula reports whether a file could have been named as a formula, where a
// proof's name was due: by its name, or because it reads as one and not as a proof.
func MayBeFormula(path string) bool {
	if matches(`(?i)\.([iw]?cnf|dimacs|cubes)(\.(gz|bz2|xz|lzma|zst))?$`, path) {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	text := startOf(path)
	if matches(`(?im)^p[ \t]+[a-z]*cnf\b`, text) {
		return true
	}
	// A line of LRAT has two zeros. The reader refuses DRAT at its first deletion, and one without ends in the empty clause.
	if !matches(`^(a\s+)?[-+]?\d+\s`, text) || matches(`^\d+ (-?\d+ )*0 (-?\d+ )*0\n`, text) {
		return false
	}
	input, err := cnf.ReadFile(path, cnf.ReadOptions{Relaxed: true, Cubes: true})
	if err != nil {
		return errors.Is(err, cnf.ErrWeighted)
	}
	size := len(input.Lits)
	return len(input.Cubes) > 0 || size > 1 && input.Lits[size-2] != 0
}

func matches(pattern, text string) bool { return regexp.MustCompile(pattern).MatchString(text) }

// holdsFormula looks at the start of a file, compressed or not. A formula without
// a header looks like a text proof, so it counts only under the name of a formula.
func holdsFormula(path string) bool {
	text := startOf(path)
	return matches(`(?im)^p[ \t]+(inc|w)?cnf\b`, text) ||
		matches(`(?i)\.([iw]?cnf|dimacs|cubes)(\.\w+)?$`, path) && !matches(`(?i)\.(d?rat|lrat|drup|sr|proof)$`, path) &&
			matches(`^(a\s+)?[-+]?\d+\s[-+\d\sa]*(%|$)`, text)
}

// startOf returns nothing for a file that cannot be read.
func startOf(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	plain, err := cnf.Decompress(file)
	if err != nil {
		return ""
	}
	defer plain.Close()
	return startWithoutComments(plain)
}

// startWithoutComments returns the first lines that are no comments, without leading blanks.
// It drops zero bytes and all beyond ASCII, which undoes UTF-16, UTF-32 and byte-order marks.
func startWithoutComments(r io.Reader) string {
	const mostKept, mostRead = 16 << 10, 64 << 20
	var text strings.Builder
	source, atStart, inComment := bufio.NewReader(io.LimitReader(r, mostRead)), true, false
	for text.Len() < mostKept {
		b, err := source.ReadByte()
		switch {
		case err != nil:
			return text.String()
		case b == 0 || b >= 0x80:
		case b == '\n' || b == '\r':
			if !atStart && !inComment {
				text.WriteByte('\n')
			}
			atStart, inComment = true, false
		case inComment || atStart && (b == ' ' || b == '\t'):
		case atStart && (b == 'c' || b == 'C'):
			inComment = true
		default:
			atStart = false
			text.WriteByte(b)
		}
	}
	return text.String()
}
