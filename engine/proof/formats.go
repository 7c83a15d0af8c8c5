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
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/charset"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// headSize is how much of a proof's start is kept to tell its format by.
const headSize = 1 << 16

// isBinary judges the start of a proof. A binary step can spell a line of text,
// such as "d 1 0\n", but it ends in a zero byte, which text does not hold.
func isBinary(head []byte) bool {
	if len(head) == 0 || head[0] != steps.Addition && head[0] != steps.Deletion {
		return false
	}
	line, _, _ := bytes.Cut(head, []byte("\n"))
	return bytes.IndexByte(head, 0) >= 0 || slices.ContainsFunc(line, func(b byte) bool { return b > '~' || b < ' ' && !isBlank(b) })
}

// firstLines returns the first two lines that are not comments, with one blank after each word.
func firstLines(head []byte) (lines string) {
	text, _ := io.ReadAll(charset.Decode(bytes.NewReader(head)))
	for line := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == '\n' || r == '\r' }) {
		if strings.Count(lines, "\n") == 2 {
			break
		} else if words := strings.Fields(line); len(words) > 0 && words[0][0] != 'c' {
			lines += strings.Join(words, " ") + " \n"
		}
	}
	return lines
}

// closedList matches numbers up to a closing 0.
const closedList = `(?:-?[1-9]\d* )*0 `

// lratLine captures the number of a step, and then its "d" or its first hint.
var lratLine = regexp.MustCompile(`^(\d+) (?:(d) |` + closedList + `(?:(\d+) )?` + closedList + `\n)`)

// seemsLRAT judges the start of a proof for a formula with so many clauses.
func seemsLRAT(head []byte, clauses int) bool {
	if isBinary(head) {
		return seemsBinaryLRAT(head)
	}
	lines := firstLines(head)
	match := lratLine.FindStringSubmatch(lines)
	if match == nil {
		return false
	}
	number, _ := strconv.Atoi(match[1])
	hint, _ := strconv.Atoi(match[3])
	return match[2] == "d" || 0 < hint && hint < number || number > clauses && lines != match[0]
}

// seemsBinaryLRAT looks for additions that a run of hints follows, all to earlier clauses.
func seemsBinaryLRAT(head []byte) bool {
	if len(head) == headSize && head[0] == steps.Deletion && bytes.IndexByte(head[:headSize/2], 0) < 0 {
		return true // It opens by deleting all the input clauses that it does not need.
	}
	runs, hinted := bytes.Split(head, []byte{0}), false
	for i := 0; i < len(runs)-2; i++ {
		if len(runs[i]) > 0 && runs[i][0] == steps.Deletion {
			continue
		} else if len(runs[i]) < 2 || runs[i][0] != steps.Addition {
			return false
		}
		number, _ := binary.Uvarint(runs[i][1:])
		i++
		hinted = hinted || len(runs[i]) == 0 || runs[i][0] != steps.Addition && runs[i][0] != steps.Deletion
		for hints := runs[i]; len(hints) > 0; {
			hint, size := binary.Uvarint(hints)
			if size <= 0 || hint >= number {
				return false
			}
			hints = hints[size:]
		}
	}
	return hinted
}

// foreignFormats has a pattern for the start of each: for its bytes if it is binary, and else for its first lines.
var foreignFormats = []struct {
	name, pattern string
	isBinary      bool
}{
	{"dsr-trim's own binary form of SR (DSR)", `[\x01\x02][^\0]*\0`, true},
	{"a binary LSR proof", `[\x03\x04][^\0]*\0`, true},
	{"a binary FRAT proof", `o[^\0]*\0[oadflrtx]`, true},
	{"an incremental proof (IDRUP or LIDRUP)", `i[^\0]*\0[iqsmuldwr]`, true},
	{"an incremental proof (IDRUP or LIDRUP)", `i ` + closedList + `|p l?idrup`, false},
	{"a text FRAT proof", `o \d+ ` + closedList + `|a \d`, false},
	{"a VeriPB proof", `pseudo-Boolean`, false},
	{"a TraceCheck proof", `\d+ ` + closedList + `0 \n\d+ (\*|` + closedList + closedList + `)|\d+ \*`, false},
	{"a QRP proof", `p qrp`, false},
	{"a resolution trace", `CL:|VAR:|%RES|%RPT`, false},
	{"an SMT solver's proof (Alethe or LFSC)", `(unsat \n)?\(`, false},
}

// foreignError names the format of a file that starts with head, or is nil if it may be DRAT.
func foreignError(head []byte) error {
	lines := firstLines(head)
	if regexp.MustCompile(`^(?i)p \w*nf`).MatchString(lines) {
		return errors.New("this is a formula, not a proof; give the formula first and the proof second")
	}
	for _, format := range foreignFormats {
		pattern := regexp.MustCompile("^(" + format.pattern + ")")
		if format.isBinary && pattern.Match(head) || !format.isBinary && pattern.MatchString(lines) {
			return unreadFormat(format.name)
		}
	}
	return nil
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
