package cnf

// Other tools give a meaning to some comments, and to lines that are no clauses.
// Those that would change the answer, such as a projection or weights, are either
// followed or reported in a warning.

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

const weightsUnused = "the file has weights, which are not used: each model counts as 1"

// opensComment knows the word "c", and any word that opens its line with that letter.
func opensComment(word []byte, opensLine bool) bool {
	return isLetter(word[:1], 'c') && (opensLine || len(word) == 1)
}

// comment moves to the end of a comment line whose first word has been taken.
func (p *parser) comment(first []byte) error {
	defer p.skipLine()
	if len(first) > 1 {
		p.at -= len(first) - 1 // The text starts right after the "c".
	}
	if !p.skipBlanks(false) {
		return nil
	}
	// The first byte rules out nearly all comments, which saves cutting them into words.
	text := p.view()
	letter := text[0] | 0x20
	if (letter == 'x' || letter == 'k' || text[0] <= '9') && mayBeConstraint(text) && isConstraint(p.peekLine()) {
		p.warnOnce("this comment seems to state an XOR or cardinality constraint, which is not used: only lines that are no comments count")
	}
	if len(first) > 1 || !p.options.Counting || strings.IndexByte("imptw", letter) < 0 && p.shown.openLine != p.line-1 {
		return nil
	}
	words := p.peekLine()
	switch {
	case statesWeights(words):
		p.warnOnce(weightsUnused)
	case opensWith(words, "must", "multiply"):
		p.warnOnce("the file asks for the count to be multiplied, and that is not done")
	case opensWith(words, "max") && isClosedList(words[1:]):
		p.warnOnce(`the file asks for the assignment with the most models ("c max"), and only the models are counted`)
	}
	if !p.options.Show {
		return nil
	}
	return p.showComment(words)
}

// mayBeConstraint looks for a bound, or a closing 0, on the first line of text.
func mayBeConstraint(text []byte) bool {
	line, _, _ := bytes.Cut(text, []byte("\n"))
	if equals := bytes.IndexByte(line, '='); equals > 0 {
		return isBound(line[equals-1 : equals+1])
	}
	return text[0] > '9' && bytes.HasSuffix(bytes.TrimSpace(line), []byte(" 0"))
}

// isConstraint knows "x 1 -2 0", "x1 -2 0", "xor 1 -2 0", "k 2 1 -2 3 0" and "1 -2 3 <= 2".
func isConstraint(words [][]byte) bool {
	if len(words) < 3 {
		return false
	}
	if bound := slices.IndexFunc(words, isBound); bound >= 0 {
		return bound > 1 && bound < len(words)-1 && areIntegers(words[:bound]) && areIntegers(words[bound+1:])
	}
	return (isXOR(words[0]) || opensWith(words, "xor") || opensWith(words, "k")) && isClosedList(words[1:])
}

func statesWeights(words [][]byte) bool {
	if len(words) == 2 && opensWith(words, "t") {
		task := bytes.ToLower(words[1])
		return bytes.Contains(task, []byte("mc")) && (bytes.Contains(task, []byte("w")) || task[0] == 'a')
	}
	return opensWith(words, "p", "weight") || isWeightLine(words, "w") || isWeightLine(words, "weight") || isWeightLine(words, "weights")
}

// isWeightLine looks for keyword and two numbers.
func isWeightLine(words [][]byte, keyword string) bool {
	isNumber := func(word []byte) bool {
		numerator, _, _ := bytes.Cut(word, []byte("/"))
		_, err := strconv.ParseFloat(string(numerator), 64)
		return err == nil
	}
	return len(words) > 2 && opensWith(words, keyword) && isNumber(words[1]) && isNumber(words[2])
}

// isCounterLine knows the lines of model counters that are no comments: "vp" lists
// the projected variables, and "w" gives a weight.
func isCounterLine(words [][]byte) bool {
	return opensWith(words, "vp") && areIntegers(words[1:]) || isWeightLine(words, "w")
}

// counterLine takes a line for which isCounterLine holds.
func (p *parser) counterLine() error {
	defer p.skipLine()
	if isLetter(p.word(), 'w') {
		p.warnOnce(weightsUnused)
		return nil
	}
	if err := p.showList("vp"); err != nil || p.shown.openLine == 0 {
		return err
	}
	// The rest of the list, on the next line, would be read as a clause.
	return p.errorAt(p.line, `the "vp" line lacks its closing 0; give each line of the list its own "vp" and 0`)
}

// trailer reads on from SATLIB's "%", which is mark. Comments, zeros and prose may follow, but no more of the formula.
func (p *parser) trailer(mark []byte) error {
	markLine := p.line
	for p.at -= len(mark) - 1; p.skipBlanks(true); p.skipLine() {
		var err error
		words := p.peekLine()
		switch rest := slices.DeleteFunc(slices.Clone(words), func(word []byte) bool { return string(word) == "0" }); {
		case len(rest) == 0:
		case isLetter(words[0][:1], 'c'):
			err = p.comment(p.word())
		case isCounterLine(words):
			err = p.counterLine()
		case isLetter(rest[0], 'c'):
		case firstOddWord(words) == nil, isHeader(words), isConstraint(words):
			err = p.errorAt(p.line, `the formula goes on after the "%%" on line %d, which marks its end; remove that mark, or what follows it`, markLine)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// opensWith compares in either letter case.
func opensWith(words [][]byte, keywords ...string) bool {
	return len(words) >= len(keywords) && slices.EqualFunc(words[:len(keywords)], keywords, func(word []byte, keyword string) bool {
		return bytes.EqualFold(word, []byte(keyword))
	})
}

func areIntegers(words [][]byte) bool {
	return !slices.ContainsFunc(words, func(word []byte) bool {
		_, ok := integer(word)
		return !ok
	})
}

func isClosedList(words [][]byte) bool {
	return len(words) > 1 && areIntegers(words) && string(words[len(words)-1]) == "0"
}
