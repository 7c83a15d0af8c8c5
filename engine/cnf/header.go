package cnf

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// header is the "p" line.
type header struct {
	line    int    // 0 if there is none
	format  string // the word after "p", in lower case
	counts  bool   // whether it gives vars and clauses
	vars    int
	clauses int64
	// top is the least weight of a hard clause of WCNF, or 0. groups is the last group of GCNF.
	top    uint64
	groups int64
}

// preamble reads up to the end of the header, or up to the first clause or cube
// if there is none. A line that is none of these is prose if a header follows,
// and an error otherwise.
func (p *parser) preamble() error {
	var proseLine int
	var proseError error
	// The comments of OPB open with a star.
	starsOnly := true
	for p.skipBlanks(true) {
		if p.passed == 0 && p.at == 0 && isArchive(p.view()) {
			return p.foreign("a zip or tar archive")
		}
		if isLetter(p.view()[:1], 'c') {
			if err := p.comment(p.word()); err != nil {
				return err
			}
			continue
		}
		words := p.peekLine()
		if len(words) == 0 {
			return p.notALiteral(p.word())
		}
		if isHeader(words) {
			if proseLine != 0 {
				p.warnAt(proseLine, "the text above the header is skipped")
			}
			return p.readHeader()
		}
		if starsOnly && p.opensOPB() {
			p.header.format = "opb"
			return nil
		}
		starsOnly = starsOnly && words[0][0] == '*'
		if _, isNumber := integer(words[0]); (isNumber || isLetter(words[0], 'h')) && proseError == nil && p.opensWCNF() {
			p.header.format = "wcnf"
			return nil
		}
		words = p.peekLine()
		if isCounterLine(words) {
			if err := p.counterLine(); err != nil {
				return err
			}
			continue
		}
		if opensConstraint(words[0]) && (isClosedList(words[1:]) || len(words) > 2 && areIntegers(words[1:])) {
			return proseError
		}
		// Neither a constraint nor binary data may be skipped as prose.
		if isConstraint(words) || lineFormat(words[0]) != "" && isClosedList(words[1:]) {
			return p.foreign(fileFormat(words))
		}
		if slices.ContainsFunc(words, isBinary) {
			return cmp.Or(proseError, p.foreign(fileFormat(words)))
		}
		odd := firstOddWord(words)
		if odd == nil {
			return proseError
		}
		if proseLine == 0 {
			proseLine, proseError = p.line, p.notALiteral(odd)
			if format := fileFormat(words); format != "" {
				proseError = p.foreign(format)
			}
		}
		if p.stepwise {
			break
		}
		p.skipLine()
	}
	if proseError != nil || p.stepwise {
		return proseError
	}
	if p.opensWCNF() {
		p.header.format = "wcnf"
		p.warnAt(1, "the file has no clauses")
		return nil
	}
	if p.passed+int64(p.at) == 0 {
		return fmt.Errorf("%s: the file is empty", p.options.Name)
	}
	return fmt.Errorf("%s: the file is empty but for comments and blanks", p.options.Name)
}

// isHeader tells a "p" line, sound or not, from prose that starts with that letter.
func isHeader(words [][]byte) bool {
	if !isLetter(words[0], 'p') {
		return false
	}
	return len(words) < 3 || bytes.Contains(bytes.ToLower(words[1]), []byte("nf")) || firstOddWord(words[2:]) == nil
}

// isBinary looks for control characters other than Escape, with which a program may have coloured its prose.
func isBinary(word []byte) bool {
	return slices.ContainsFunc(word, func(b byte) bool { return b < ' ' && b != '\x1b' })
}

// firstOddWord returns the first word that does not belong on a line of clauses or cubes.
func firstOddWord(words [][]byte) []byte {
	for i, word := range words {
		if isLetter(word, 'c') || i > 0 && word[0] == '%' {
			break
		}
		if _, ok := integer(word); !ok && (!isLetter(word, 'a') || i > 0 && string(words[i-1]) != "0") {
			return word
		}
	}
	return nil
}

const headerForm = `a header is "p cnf VARIABLES CLAUSES"`

func (p *parser) readHeader() error {
	p.word()
	p.header.line = p.line
	word := p.wordOnLine()
	p.header.format = strings.ToLower(string(word))
	switch format := p.header.format; {
	case format == "cnf" || format == "knf":
		if err := p.readCounts(); err != nil {
			return err
		}
	case format == "wcnf" && p.options.Weights:
		if err := cmp.Or(p.readCounts(), p.readTop()); err != nil {
			return err
		}
	case format == "gcnf" && p.options.Lines:
		err := p.readCounts()
		if err == nil {
			p.header.groups, err = p.count("groups", MaxVars)
		}
		if err != nil {
			return err
		}
	case format == "pcnf":
		if err := p.readCounts(); err != nil {
			return err
		}
		// The number of projected variables may follow, and "vp" lines list them.
		p.shown.promisedLine = p.line
		if p.skipBlanks(false) && !isLetter(p.view()[:1], 'c') {
			if _, err := p.count("projected variables", MaxVars); err != nil {
				return err
			}
		}
	case format == "inccnf":
		if !p.options.Cubes {
			return p.foreign(`iCNF ("p inccnf")`)
		}
	case format == "":
		return p.errorAt(p.line, "the header names no format; "+headerForm)
	default:
		if name, known := headerFormats[format]; known {
			return p.foreign(fmt.Sprintf(`%s ("p %s")`, name, format))
		}
		return p.errorAt(p.line, "the header names the format %s; "+headerForm, quote(word))
	}
	if !p.skipBlanks(false) {
		return nil
	}
	word = p.word()
	if !isLetter(word, 'c') {
		return p.errorAt(p.line, "%s follows the header; "+headerForm, quote(word))
	}
	return p.comment(word)
}

func (p *parser) readCounts() error {
	vars, err := p.count("variables", MaxVars)
	if err != nil {
		return err
	}
	p.header.counts, p.header.vars = true, int(vars)
	p.header.clauses, err = p.count("clauses", tooLarge-1)
	return err
}

func (p *parser) count(what string, limit int64) (int64, error) {
	word := p.wordOnLine()
	switch n, ok := integer(word); {
	case word == nil:
		return 0, p.errorAt(p.line, "the header lacks the number of %s; "+headerForm, what)
	case !ok || n < 0:
		return 0, p.errorAt(p.line, "%s is no number of %s; "+headerForm, quote(word), what)
	case n > limit:
		return 0, p.errorAt(p.line, "the header's %s %s are beyond the limit of %d", quote(word), what, limit)
	default:
		return n, nil
	}
}

func (p *parser) lateHeader() error {
	if p.header.line != 0 {
		return p.errorAt(p.line, "a second header, after that on line %d; a file holds one formula", p.header.line)
	}
	return p.errorAt(p.line, `the header comes after clauses; if the lines above it are comments, start them with "c"`)
}

func (p *parser) warnOfHeader() {
	h := p.header
	if h.line == 0 && (p.clauses > 0 || len(p.cubes) == 0) {
		p.warnAt(1, `there is no "p cnf" header, so a file that is cut short would go unnoticed`)
	}
	if h.counts && int64(p.clauses) > h.clauses {
		p.warnAt(h.line, "the header promises %d clauses, but the file has %d", h.clauses, p.clauses)
	}
	if greatest := int(p.greatest.Var()); h.counts && greatest > h.vars {
		p.warnAt(h.line, "the header promises %d variables, but the file uses variable %d", h.vars, greatest)
	}
}
