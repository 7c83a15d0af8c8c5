package cnf

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

// ErrWeighted is in the error for a file without a header that may be MaxSAT, where a weight opens each clause.
var ErrWeighted = errors.New("this seems to be weighted MaxSAT (WCNF), not DIMACS CNF")

var weightedName = regexp.MustCompile(`(?i)\.wcnf(\.(gz|bz2|xz|lzma|zst))?$`)

// seemsWeighted reports whether each clause opens with a positive number, which could be a weight,
// and some variable has both signs among the other literals. Without that, MaxSAT has nothing to optimise.
func seemsWeighted(f *Formula) bool {
	var weighed []Lit
	for clause := range f.Clauses() {
		if len(clause) == 0 || clause[0].Negative() {
			return false
		}
		weighed = append(weighed, clause[1:]...)
	}
	slices.Sort(weighed)
	for i := 1; i < len(weighed); i++ {
		if weighed[i] == weighed[i-1].Not() {
			return true
		}
	}
	return false
}

func (p *parser) foreign(format string) error {
	return p.errorAt(p.line, "this seems to be %s, not DIMACS CNF", format)
}

// lineFormat names the extension of DIMACS that has lines which open with word.
func lineFormat(word []byte) string {
	switch {
	case isLetter(word, 'e'):
		return `QDIMACS (it has a quantifier line)`
	case isLetter(word, 'g'):
		return `KNF with guarded constraints (it has a "g" line)`
	case isLetter(word, 'b'):
		return `CNF with threshold constraints (it has a "b" line)`
	case isLetter(word, 'r'):
		return `stochastic SAT (it has an "r" line)`
	case word[0] == '{':
		return `CNF with groups of clauses (GCNF)`
	case isLetter(word, 'h'):
		return `weighted MaxSAT (WCNF: it has an "h" line)`
	}
	return ""
}

// isXOR knows the first word of "x 1 2 0" and of "x1 2 0".
func isXOR(word []byte) bool {
	_, numbered := integer(word[1:])
	return isLetter(word[:1], 'x') && (len(word) == 1 || numbered)
}

// isBound knows the sign in a cardinality constraint, "1 2 3 <= 2".
func isBound(word []byte) bool { return string(word) == "<=" || string(word) == ">=" }

// headerFormats names the formats by the word that follows their "p".
var headerFormats = map[string]string{
	"wcnf":  "weighted MaxSAT or a weighted count",
	"pwcnf": "weighted MaxSAT or a weighted count",
	"wpcnf": "a weighted count",
	"cnf+":  "CNF with cardinality constraints",
	"wcnf+": "weighted MaxSAT with cardinality constraints",
	"xnf":   "CNF with XOR constraints",
	"gcnf":  "CNF with groups of clauses, which is for lasolve explain",
	"dnf":   "a formula in disjunctive normal form",
}

// seemsQuantified tells QDIMACS that has only universal quantifiers from iCNF, where
// such cubes would be questions about no clauses at all.
func (p *parser) seemsQuantified() bool {
	return p.header.counts && p.clauses > 0 && len(p.cubes) > 0 && !slices.ContainsFunc(p.cubes, func(c Cube) bool {
		return c.Prefix > 0 || len(c.Lits) == 0 || slices.ContainsFunc(c.Lits, Lit.Negative)
	})
}

// fileFormats know other formats by their first line. They only choose the words of a refusal.
var fileFormats = []struct{ pattern, name string }{
	{`^a[ai]g( |$)`, "an AIGER circuit"},
	{`^[ad].*[[:cntrl:]]|^(d|%RUPD32|pseudo-Boolean|o \d+|\d+ d)( |$)`, "a proof"}, // binary, DRAT, RUP, VeriPB, FRAT, LRAT
	{`[\x00-\x1a\x1c-\x1f]`, "binary data (lasolve unpacks only gzip, bzip2, xz, lzma and zstd, and reads UTF-16 only with a byte-order mark)"},
	{`^[(;]`, "SMT-LIB"},
	{`^(\*|min:)( |$)`, "a pseudo-Boolean problem (OPB)"},
	{`^\{("|$)`, "JSON"},
	{`(^| )[<>]=( |$)`, "a list of cardinality or pseudo-Boolean constraints"},
	{`^<`, "HTML or XML"},
	{`^version \S*git-lfs`, "a Git LFS pointer"},
	{`^s \S+$|^(v|SAT|UNSAT)( |$)`, "a solver's answer"},
	{`(?i)^xor `, "CNF with XOR constraints"},
}

// fileFormat names the format whose files open with these words, or returns "".
func fileFormat(words [][]byte) string {
	line := bytes.Join(words, []byte(" "))
	for _, format := range fileFormats {
		if regexp.MustCompile(format.pattern).Match(line) {
			return format.name
		}
	}
	return lineFormat(words[0])
}

// isArchive knows zip and tar. They may hold a formula as it is, and their own
// bytes must not pass for prose or comments.
func isArchive(head []byte) bool {
	const tarMagicAt = 257
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || len(head) > tarMagicAt && bytes.HasPrefix(head[tarMagicAt:], []byte("ustar")) && head[tarMagicAt-1] == 0
}
