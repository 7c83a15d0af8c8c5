package proof

// A proof in another format can spell DRAT steps: the LRAT line "5 1 0 1 2 0" is two
// lemmas. So a proof is read as LRAT if its start has that shape, and else as DRAT. Only
// one that fails is held against the other formats, to give the true cause.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/charset"
)

// headSize is how much of a proof's start is kept to tell its format by.
const headSize = 1 << 16

// foreignError names the format of a file that starts with head, or is nil if it may be
// DRAT. clauses counts those of the formula.
func foreignError(head []byte, clauses int) error {
	lines := firstLines(head)
	if len(lines) > 0 && len(lines[0]) > 1 && strings.EqualFold(lines[0][0], "p") && strings.Contains(strings.ToLower(lines[0][1]), "nf") {
		return errors.New("this is a formula, not a proof; give the formula first and the proof second")
	}
	format := formatOf(head, clauses)
	if format == "" || format == lratFormat {
		return nil
	}
	return unreadFormat(format)
}

// ErrFormat is in the error for a proof in a format that Check does not read.
var ErrFormat = errors.New("only DRAT, SR and LRAT can be checked")

func unreadFormat(format string) error {
	return fmt.Errorf("this seems to be %s, and %w; have the solver write one of those, or use a checker for that format", format, ErrFormat)
}

// noteWitness remembers the first step that repeats its first literal, as one with a witness does.
// DRAT and LRAT may repeat a literal too, so that counts only if the proof fails.
func (r *reader) noteWitness(lits []cnf.Lit) {
	if r.witnessPlace == 0 && len(lits) > 1 && slices.Contains(lits[1:], lits[0]) {
		r.witnessPlace = r.step.place
	}
}

// witnessError names the format if noteWitness has met such a step, and is nil otherwise.
func (r *reader) witnessError(format string) error {
	if r.witnessPlace == 0 {
		return nil
	}
	return unreadFormat(fmt.Sprintf("%s, since %s has a witness", format, r.describe(r.witnessPlace)))
}

const lratFormat = "an LRAT proof"

func seemsLRAT(head []byte, clauses int) bool { return formatOf(head, clauses) == lratFormat }

func formatOf(head []byte, clauses int) string {
	if format := binaryFormat(head); format != "" || isBinary(head) && bytes.IndexByte(head, 0) >= 0 {
		return format
	}
	if lines := firstLines(head); len(lines) > 0 {
		return textFormat(lines, clauses)
	}
	return ""
}

// firstLines returns the words of each line that is not a comment. A last line
// that may go on beyond the head is left out, unless it is the only one.
func firstLines(head []byte) (lines [][]string) {
	decoded, err := charset.Decode(bytes.NewReader(head))
	if err != nil {
		return nil
	}
	text, _ := io.ReadAll(decoded)
	for line := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == '\n' || r == '\r' || r == '\x1a' }) {
		if words := strings.Fields(line); len(words) > 0 && words[0][0] != 'c' {
			lines = append(lines, words)
		}
	}
	if len(head) == headSize && len(lines) > 1 {
		lines = lines[:len(lines)-1]
	}
	return lines
}

func textFormat(lines [][]string, clauses int) string {
	first, second := lines[0][0], ""
	if len(lines[0]) > 1 {
		second = lines[0][1]
	}
	_, isClause := closedNumbers(lines[0][1:])
	switch {
	case first == "pseudo-Boolean":
		return "a VeriPB proof"
	case first == "o" && isClause && len(lines[0]) > 2, first == "a" && isPositive(second):
		return "a text FRAT proof"
	case first == "i" && isClause, first == "p" && strings.HasSuffix(second, "idrup"):
		return "an incremental proof (IDRUP or LIDRUP)"
	case first == "p" && second == "qrp":
		return "a QRP proof"
	case first == "CL:", first == "VAR:", strings.HasPrefix(first, "%RES"), strings.HasPrefix(first, "%RPT"):
		return "a resolution trace"
	case first[0] == '(', first == "unsat" && len(lines) > 1 && lines[1][0][0] == '(':
		return "an SMT solver's proof (Alethe or LFSC)"
	}
	return numberedFormat(lines, clauses)
}

// numberedFormat knows the formats whose lines are "NUMBER LITERALS 0 HINTS 0".
// TraceCheck restates the input clauses, and LRAT numbers on from them.
func numberedFormat(lines [][]string, clauses int) string {
	const traceCheck = "a TraceCheck proof"
	restates, derives := false, false
	for i, words := range lines {
		if len(words) > 1 && (isPositive(words[0]) || words[0] == "0") {
			switch words[1] {
			case "d":
				return lratFormat
			case "*":
				return traceCheck
			}
		}
		numbers, closed := closedNumbers(words)
		if !closed && i > 0 && i == len(lines)-1 {
			break // It is cut short, or the solver's answer follows the proof.
		}
		end := slices.Index(numbers, 0)
		if !closed || numbers[0] <= 0 || end == len(numbers)-1 || slices.Contains(numbers[end+1:len(numbers)-1], 0) {
			return ""
		}
		hinted := end < len(numbers)-2
		restates = restates || !hinted && numbers[0] <= clauses
		derives = derives || hinted && slices.Max(numbers[end+1:]) < numbers[0] || i > 0 && numbers[0] > clauses
	}
	switch {
	case restates && len(lines) > 1:
		return traceCheck
	case derives:
		return lratFormat
	}
	return ""
}

// closedNumbers parses words that are all integers, the last of them 0.
func closedNumbers(words []string) (numbers []int, ok bool) {
	for _, word := range words {
		n, err := strconv.Atoi(word)
		if err != nil {
			return nil, false
		}
		numbers = append(numbers, n)
	}
	return numbers, len(numbers) > 0 && numbers[len(numbers)-1] == 0
}

func isPositive(word string) bool {
	n, err := strconv.Atoi(word)
	return err == nil && n > 0
}

// binaryFormat judges by the runs of bytes that a zero closes.
func binaryFormat(head []byte) string {
	runs := bytes.Split(head, []byte{0})
	runs = runs[:len(runs)-1]
	allOpenWith := func(kinds string) bool {
		return !slices.ContainsFunc(runs, func(run []byte) bool { return len(run) == 0 || strings.IndexByte(kinds, run[0]) < 0 })
	}
	switch {
	case len(runs) > 0 && (head[0] == 1 || head[0] == 2):
		return "dsr-trim's own binary form of SR (DSR)"
	case len(runs) > 0 && (head[0] == 3 || head[0] == 4):
		return "a binary LSR proof"
	case len(head) == headSize && bytes.IndexByte(head[:headSize/2], 0) < 0 && head[0] == deletion && isBinary(head):
		return lratFormat // It opens by deleting all the input clauses that it does not need.
	case allOpenWith("ad"):
		return ""
	case head[0] == 'o' && allOpenWith("oadflrtx"):
		return "a binary FRAT proof"
	case head[0] == 'i' && allOpenWith("iqsmuldwr"):
		return "an incremental proof (IDRUP or LIDRUP)"
	case isBinaryLRAT(runs):
		return lratFormat
	}
	return ""
}

// isBinaryLRAT looks for additions that a run of hints follows, all to earlier clauses.
func isBinaryLRAT(runs [][]byte) bool {
	for ; len(runs) > 0; runs = runs[1:] {
		step := runs[0]
		if len(step) > 0 && step[0] == deletion {
			continue
		}
		if len(step) < 2 || step[0] != addition {
			return false
		}
		if runs = runs[1:]; len(runs) == 0 {
			break
		}
		number, _ := binary.Uvarint(step[1:])
		for hints := runs[0]; len(hints) > 0; {
			hint, size := binary.Uvarint(hints)
			if size <= 0 || hint >= number {
				return false
			}
			hints = hints[size:]
		}
	}
	return true
}
