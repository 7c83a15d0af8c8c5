package output

import (
	"bufio"
	"errors"
	"io"
	"os"
	"regexp"

	"github.com/lasolve/lasolve/engine/cnf"
)

func hasFormulaName(path string) bool {
	return regexp.MustCompile(`(?i)\.([giw]?cnf|opb|dimacs|cubes|a[ai]g)(\.(gz|bz2|xz|lzma|zst))?$`).MatchString(path)
}

// holdsFormula knows a formula by its name or by its header. Without either, it looks like a text proof.
func holdsFormula(path string) bool {
	const mostRead = 64 << 20
	return hasFormulaName(path) || contentHolds(path, func(r io.Reader) bool { return cnf.HasHeader(io.LimitReader(r, mostRead)) }) ||
		contentHolds(path, func(r io.Reader) bool { return cnf.IsAIGER(bufio.NewReader(r)) })
}

// MayBeFormula reports whether a file, named where a proof is due, could be meant as a formula.
// Beyond holdsFormula, it takes for one any list of clauses that does not end as a proof does.
func MayBeFormula(path string) bool {
	switch {
	case !identify(path).isRegular():
		return hasFormulaName(path)
	case holdsFormula(path):
		return true
	case contentHolds(path, opensAsLRAT):
		return false
	}
	// The reader refuses DRAT at its first deletion, and a proof without one ends in the empty clause.
	input, err := cnf.ReadFile(path, cnf.ReadOptions{Relaxed: true, Cubes: true})
	if err != nil {
		return errors.Is(err, cnf.ErrWeighted)
	}
	size := len(input.Lits)
	return len(input.Cubes) > 0 || size > 1 && input.Lits[size-2] != 0
}

// opensAsLRAT looks for the two zeros of a line of LRAT.
func opensAsLRAT(r io.Reader) bool {
	return regexp.MustCompile(`^\d+ (-?\d+ )*0 (-?\d+ )*0\n`).MatchReader(bufio.NewReader(r))
}

// contentHolds runs test on the decompressed content of a file. It is false for a file that cannot be read.
func contentHolds(path string, test func(io.Reader) bool) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	plain, err := cnf.Decompress(file)
	return err == nil && test(plain)
}
