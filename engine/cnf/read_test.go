package cnf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/lasolve/lasolve/engine/internal/compress"
)

// read returns the formula as "VARS: LITERALS" and the warnings, a line each.
func read(text string, o ReadOptions) (formula, warnings string, err error) {
	o.Name, o.Warn = "f.cnf", func(message string) { warnings += message + "\n" }
	input, err := Read(strings.NewReader(text), o)
	if err != nil {
		return "", warnings, err
	}
	return fmt.Sprintf("%d: %s", input.Vars, strings.Trim(fmt.Sprint(input.Lits), "[]")), warnings, nil
}

func inUTF16(text string, bigEndian bool) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func everyByteButLF() string {
	var all []byte
	for b := range 256 {
		if b != '\n' {
			all = append(all, byte(b))
		}
	}
	return string(all)
}

const clean, cleanFormula = "c é\np cnf 2 2\n1 -2 0\nc 1 0\n2 0\n", "2: 1 -2 0 2 0"

var accepted = []struct{ name, text, formula, warning string }{
	{"SATLIB trailer", "p cnf 2 1\n1 -2 0\n%\n0\n", "2: 1 -2 0", ""},
	{"comments and prose after the trailer", "p cnf 2 1\n1 -2 0\n% the end\n0 c zero\nc 1 0\nwritten in 1993\n", "2: 1 -2 0", ""},
	{"an empty clause within a line", "p cnf 1 3\n1 0 0 -1 0\n", "1: 1 0 0 -1 0", ""},
	{"blanks and case", "  P  CNF\t2 1  \n\n+1 2 0\n", "2: 1 2 0", ""},
	{"CRLF", strings.ReplaceAll(clean, "\n", "\r\n"), cleanFormula, ""},
	{"CR", strings.ReplaceAll(clean, "\n", "\r"), cleanFormula, ""},
	{"CR and a last LF", strings.ReplaceAll(clean, "\n", "\r") + "\n", cleanFormula, ""},
	{"CR after a long comment", "c" + strings.Repeat("x", 3*windowSize) + "\rp cnf 1 1\r1 0\r", "1: 1 0", ""},
	{"no last newline", strings.TrimSpace(clean), cleanFormula, ""},
	{"Ctrl-Z", clean + "\x1a", cleanFormula, ""},
	{"Ctrl-Z on the last line", strings.TrimSpace(clean) + "\x1a\x1a", cleanFormula, ""},
	{"UTF-8 mark", "\ufeff" + clean, cleanFormula, ""},
	{"UTF-16LE", inUTF16("\ufeff"+clean, false), cleanFormula, ""},
	{"UTF-16BE", inUTF16("\ufeff"+clean, true), cleanFormula, ""},
	{"any bytes in comments", "c" + everyByteButLF() + "\np cnf 1 1\nc " + everyByteButLF() + "\n1 0\n", "1: 1 0", ""},
	{"long comment", "p cnf 1 1\nc" + strings.Repeat(" ", 300_000) + "-1 0\n1 0\n", "1: 1 0", ""},
	{"comments anywhere", "p cnf 2 1 c header\n1 c 3 0\ncomment\n  C too\n2 0 c end", "2: 1 2 0", ""},
	{"clauses span and share lines", "p cnf 3 2\n1 2\n3 0 -1 0\n", "3: 1 2 3 0 -1 0", ""},
	{"repeats and tautologies", "p cnf 2 2\n1 1 1 0\n2 -2 0\n", "2: 1 1 1 0 2 -2 0", ""},
	{"opposite units", "p cnf 3 3\n2 0\n1 3 0\n-2 0\n", "3: 2 0 1 3 0 -2 0", ""},
	{"empty clause", "p cnf 1 1\n0\n", "1: 0", ""},
	{"no clauses", "p cnf 0 0\n", "0: ", ""},
	{"unused variables", "p cnf 4 1\n-1 0\n", "4: -1 0", ""},
	{"greatest variable", "p cnf 268435455 1\n-268435455 0000000012 0\n", "268435455: -268435455 12 0", ""},

	{"more clauses", "p cnf 2 1\n1 0\n-1 0\n", "2: 1 0 -1 0", "f.cnf:1: the header promises 1 clauses, but the file has 2"},
	{"more variables", "p cnf 2 1\n5 0\n", "5: 5 0", "f.cnf:1: the header promises 2 variables, but the file uses variable 5"},
	{"no header", "1 2 0\n-1 0\n", "2: 1 2 0 -1 0", `no "p cnf" header`},
	{"no header and nothing to optimise", "1 -2 0\n2 3 0\n", "3: 1 -2 0 2 3 0", `no "p cnf" header`},
	{"more clauses, on one line", "p cnf 2 2\n1 0 -1 0 2 0\n", "2: 1 0 -1 0 2 0", "has 3"},
	{"no header and an empty clause", "1 0\n0\n", "1: 1 0 0", `no "p cnf" header`},
	{"last zero missing", "p cnf 2 2\n1 0\n-1 2\n", "2: 1 0 -1 2 0", "f.cnf:3: the last clause lacks its closing 0"},
	{"lone zero", "p cnf 2 1\n1 2 0\n0\n", "2: 1 2 0", "f.cnf:3: the 0 at the end"},
	{"empty clause past the count but not last", "p cnf 2 1\n1 0\n0\n2 0", "2: 1 0 0 2 0", "has 3"},
	{"prose", "My encoding\np cnf 1 1\n1 0\n", "1: 1 0", "f.cnf:1: the text above the header is skipped"},
	{"prose like syntax", "a first try\n3 pigeons\nx is free\n(really)\n% so\np is for pigeon\np cnf 1 1\n1 0\n", "1: 1 0", "above the header"},
}

func TestAcceptedForms(t *testing.T) {
	for _, c := range accepted {
		t.Run(c.name, func(t *testing.T) {
			formula, warnings, err := read(c.text, ReadOptions{})
			if err != nil || formula != c.formula {
				t.Errorf("got %q, %v; want %q", formula, err, c.formula)
			}
			if !strings.Contains(warnings, c.warning) || strings.Count(warnings, "\n") != min(len(c.warning), 1) {
				t.Errorf("got the warnings %q; want %q", warnings, c.warning)
			}
		})
	}
}

var refused = []struct {
	name, text string
	options    ReadOptions
	message    string
}{
	{"fewer clauses", "p cnf 2 3\n1 0\n2 0\n", ReadOptions{}, "f.cnf:3: the file ends after 2 of the 3 clauses its header promises; if it is complete, pass -relaxed"},
	{"cut inside a clause", "p cnf 2 3\n1 0\n2", ReadOptions{}, "2 of the 3"},
	{"cut and no header", "1 0\n2", ReadOptions{}, "f.cnf:2: the file ends in a clause that lacks its closing 0; if it is complete, pass -relaxed"},
	{"clauses after the trailer", "p cnf 1 1\n1 0\n%\n0\n-1 0\n", ReadOptions{Relaxed: true}, `f.cnf:5: the formula goes on after the "%" on line 3`},
	{"a clause beside the trailer", "p cnf 1 1\n1 0\n%-1 0\n", ReadOptions{}, `f.cnf:3: the formula goes on`},
	{"a percent sign for comments", "1 0 % first\n-1 0 % second\n", ReadOptions{}, `f.cnf:2: the formula goes on`},
	{"cubes after the trailer", "p cnf 1 1\n1 0\n%\n0\na -1 0\n", ReadOptions{Cubes: true}, `f.cnf:5: the formula goes on`},
	{"a formula after the trailer", "p cnf 1 1\n1 0\n%\n0\np cnf 0 0\n", ReadOptions{}, `f.cnf:5: the formula goes on`},
	{"variable 0 first", "p cnf 3 2\n0 1 0\n1 2 0\n           ", ReadOptions{Relaxed: true}, "f.cnf:2: this line seems to use 0 as a variable; variables start at 1"},
	{"variable 0 inside", "p cnf 3 2\n1 2 0\n1 0 2 0\n           ", ReadOptions{}, "f.cnf:3: this line seems to use 0"},
	{"variable 0 last", "p cnf 3 2\n1 2 0\n1 0 0\n", ReadOptions{}, "f.cnf:3: this line seems to use 0"},
	{"variable 0 and no header", "-1 2 0\n0 1 0\n", ReadOptions{}, "f.cnf:2: this line seems to use 0"},
	{"variable 0 in a cube", "p inccnf\n1 2 0\na 0 1 0\n", ReadOptions{Cubes: true}, "f.cnf:3: this line seems to use 0"},
	{"no zeros", "p cnf 2 3\n1 2\n-1\n-2\n           ", ReadOptions{Relaxed: true}, "f.cnf:2: the closing zeros are missing"},
	{"no zeros and no header", "1 2\n-1\n-2\n", ReadOptions{Relaxed: true}, "f.cnf:1: the closing zeros are missing"},
	{"one zero missing", "p cnf 2 3\n1 2 0\n-1\n-2 0\n           ", ReadOptions{Relaxed: true}, "f.cnf:3: the closing zeros are missing"},
	{"a zero missing, and cut short", "p cnf 2 9\n1 2 0\n-1\n-2 0\n", ReadOptions{}, "promises, and line 3 has no closing 0; end each clause with 0"},
	{"WCNF of soft clauses", "1 1 0\n1 -1 0\n", ReadOptions{}, "MaxSAT"},
	{"WCNF with other weights", "3 1 2 0\n5 -2 0\n", ReadOptions{}, "MaxSAT"},
	{"empty", "", ReadOptions{}, "f.cnf: the file is empty"},
	{"only comments", "c nothing\n\n", ReadOptions{}, "empty but for comments"},
	{"word", "p cnf 2 1\n\n1 two 0\n2 0 1 0 2 0\n", ReadOptions{}, `f.cnf:3: expected a literal, which is an integer, but found "two"`},
	{"word with CR lines", "p cnf 2 1\r\r1 2x 0\r", ReadOptions{}, `f.cnf:3: expected a literal, which is an integer, but found "2x"`},
	{"word and no header", "1 2.5 0\n1 0\n", ReadOptions{}, `f.cnf:1: expected a literal, which is an integer, but found "2.5"`},
	{"word that starts with c", "p cnf 2 1\n1 c2 0\n2 0\n", ReadOptions{}, `"c2"`},
	{"joined literals", "p cnf 2 1\n1-2 0          \n", ReadOptions{}, `"1-2"`},
	{"lone sign", "p cnf 2 1\n1 - 2 0          \n", ReadOptions{}, `"-"`},
	{"negative zero", "p cnf 2 1\n1 -0 2 0          \n", ReadOptions{}, `"-0"`},
	{"control bytes", "p cnf 2 1\n\x1b[2J 0\n", ReadOptions{}, `"\x1b[2J"`},
	{"Ctrl-Z inside", "p cnf 2 1\n1 0\n\x1a\n-1 0\n", ReadOptions{}, `"\x1a"`},
	{"overflow", "p cnf 2 1\n" + strings.Repeat("9", 100) + " 0\n", ReadOptions{}, `"999999999999999999999999"... is beyond the limit of 268435455`},
	{"wrap around", "p cnf 2 1\n18446744073709551617 0\n", ReadOptions{}, "beyond the limit"},
	{"endless word", "p cnf 2 1\n" + strings.Repeat("0", 2*windowSize) + "1 0\n", ReadOptions{}, `"000000000000000000000000"...`},
	{"variable over the limit", "-268435456 0\n", ReadOptions{}, "limit of 268435455"},
	{"header over the limit", "p cnf 268435456 1\n1 0\n", ReadOptions{}, "limit of 268435455"},
	{"literals over the limit", "p cnf 3 2\n1 2 0\n1 2 3 0          \n", ReadOptions{MaxLiterals: 6}, "f.cnf:3: the formula has more literals than the limit of 6"},
	{"cubes over the limit", "a 1 2 0\na 1 2 0\n", ReadOptions{MaxLiterals: 5, Cubes: true}, "limit of 5"},
	{"short header", "p cnf 2\n1 0\n", ReadOptions{}, "lacks the number of clauses"},
	{"negative count", "p cnf -2 1\n1 0\n", ReadOptions{}, `"-2" is no number of variables`},
	{"long header", "p cnf 2 1 7\n1 0\n", ReadOptions{}, `"7" follows the header`},
	{"two headers", "p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", ReadOptions{}, "f.cnf:3: a second header"},
	{"late header", "1 0\np cnf 1 1\n", ReadOptions{}, "f.cnf:2: the header comes after clauses"},
	{"graph", "p edge 2 1\ne 1 2\n", ReadOptions{}, `"edge"`},
	{"WCNF", "p wcnf 2 1 9\n9 1 0\n", ReadOptions{}, "MaxSAT"},
	{"WCNF without a header", "h 1 2 0\n3 -1 0\n", ReadOptions{}, "MaxSAT"},
	{"QDIMACS", "p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", ReadOptions{}, "f.cnf:2: this seems to be iCNF or QDIMACS"},
	{"QDIMACS as iCNF", "p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", ReadOptions{Cubes: true}, "f.cnf:3: this seems to be QDIMACS"},
	{"XOR without its zero", "p cnf 2 2\nx 1 2\n1 0\n", ReadOptions{}, "2: the constraint lacks the closing 0"},
	{"XOR without literals", "p cnf 2 1\nx 0\n", ReadOptions{}, "has no literals"},
	{"XOR with the variable 0", "p cnf 2 1\nx0 1 2 0\n", ReadOptions{}, "variables start at 1"},
	{"XOR in a clause", "p cnf 2 2\n1\nx 1 2 0\n", ReadOptions{}, "line 2 lacks its closing 0"},
	{"XOR after a cube", "p inccnf\na 1 0\nx 1 2 0\n", ReadOptions{Cubes: true}, "clauses between cubes"},
	{"XOR before a later clause", "p inccnf\nx 1 2 0\na 1 0\n1 0\na 2 0\n", ReadOptions{Cubes: true}, "clauses between cubes"},
	{"count without a bound", "p knf 2 1\nk -1 2 0\n", ReadOptions{}, "how many literals must be true"},
	{"count past the limit", "p knf 4 1\nk 2 1 2 3 4 0\n", ReadOptions{MaxLiterals: 20}, "may pass the limit of 20 literals"},
	{"constraints cut short", "p knf 3 3\nk 2 1 2 3 0\n1 0\n", ReadOptions{}, "ends after 2 of the 3"},
	{"guarded count", "p knf 3 1\ng 2 3 1 2 0\n", ReadOptions{}, "guarded"},
	{"SMT-LIB", "; a test\n(set-logic QF_BV)\n(check-sat)\n", ReadOptions{}, "SMT-LIB"},
	{"UTF-16LE without a mark", inUTF16(clean, false), ReadOptions{}, "byte-order mark"},
	{"UTF-16BE without a mark", inUTF16(clean, true), ReadOptions{}, "byte-order mark"},
	{"UTF-32", inUTF16(strings.Join(strings.Split("\ufeff"+clean, ""), "\x00")+"\x00", false), ReadOptions{}, "binary data"},
	{"another compression that leaves the text as it is", "\x04\x22\x4d\x18\n" + clean, ReadOptions{}, "unpacks only"},
	{"binary proof", "a\x02\x00a\x00", ReadOptions{}, "a proof"},
	{"LRAT", "4 d 1 0\n5 0 2 3 0\n", ReadOptions{}, "a proof"},
	{"answer", "s SATISFIABLE\nv 1 0\n", ReadOptions{}, "a solver's answer"},
	{"zip", "PK\x03\x04\x14\x00\n" + clean, ReadOptions{}, "zip"},
	{"tar", "cube.cnf" + strings.Repeat("\x00", 249) + "ustar\x00" + clean, ReadOptions{}, "archive"},
	{"iCNF", "p inccnf\n1 0\n", ReadOptions{}, "iCNF"},
	{"word in a cube", "a 1 0\na 1 x 0\n", ReadOptions{Cubes: true}, `f.cnf:2: expected a literal, which is an integer, but found "x"`},
	{"word in the first cube", "a 1 x 0\na 1 0\n", ReadOptions{Cubes: true}, `f.cnf:1: expected a literal, which is an integer, but found "x"`},
	{"open cube", "p inccnf\na 1\n-2\na 3 0\n", ReadOptions{Cubes: true}, `f.cnf:2: the cube ends with "-2", and lacks its closing 0`},
	{"cut cube", "a 1 0\na 2\n", ReadOptions{Cubes: true, Relaxed: true}, `f.cnf:2: the cube ends with "2"`},
	{"cube in a clause", "p inccnf\n1 2\na 1 0\n", ReadOptions{Cubes: true}, "f.cnf:3: a cube begins, but the clause on line 2"},
}

func TestRefusedForms(t *testing.T) {
	for _, c := range refused {
		t.Run(c.name, func(t *testing.T) {
			if _, _, err := read(c.text, c.options); err == nil || !strings.Contains(err.Error(), c.message) {
				t.Errorf("got %v; want %q", err, c.message)
			}
		})
	}
}

func TestAFileNamedAsMaxSATNeedsAHeaderToBeCNF(t *testing.T) {
	for text, weighted := range map[string]bool{"4 1 0\n": true, "99999999999 1 0\n": true, "p cnf 4 1\n4 1 0\n": false} {
		if _, err := Read(strings.NewReader(text), ReadOptions{Name: "s.WCNF.xz"}); errors.Is(err, ErrWeighted) != weighted {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestRelaxedReadsWhatSeemsCutShort(t *testing.T) {
	for _, text := range []string{"p cnf 2 3\n1 0\n2 0\n", "p cnf 2 3\n1 0\n2", "1 0\n2"} {
		formula, warnings, err := read(text, ReadOptions{Relaxed: true})
		if err != nil || formula != "2: 1 0 2 0" || !strings.Contains(warnings, "the file ends") {
			t.Errorf("%q: got %q, %q, %v", text, formula, warnings, err)
		}
	}
}

func TestCubes(t *testing.T) {
	one, two := Var(1).Pos(), Var(2).Pos()
	unit := Formula{2, []Lit{one, 0}}
	for text, want := range map[string]Input{
		"p inccnf\n1 0\na -1 2 0\na 0\n":   {Formula: unit, Cubes: []Cube{{[]Lit{one.Not(), two}, 2, 3}, {nil, 2, 4}}},
		"p cnf 2 1\n1 0\na 2 0 c note\n":   {Formula: unit, Cubes: []Cube{{[]Lit{two}, 2, 3}}},
		"p cnf 2 2\n1 0\na 2 0\n":          {Formula: unit, Cubes: []Cube{{[]Lit{two}, 2, 3}}},
		"p inccnf\na 2 0\n1 0\na 1 0\n":    {Formula: unit, Cubes: []Cube{{[]Lit{two}, 0, 2}, {[]Lit{one}, 2, 4}}, Incremental: true},
		"c by a splitter\na 1 0\na -2 0\n": {Formula: Formula{Vars: 2}, Cubes: []Cube{{[]Lit{one}, 0, 2}, {[]Lit{two.Not()}, 0, 3}}},
	} {
		got, err := Read(strings.NewReader(text), ReadOptions{Cubes: true, Warn: func(message string) { t.Error(message) }})
		if err != nil || !reflect.DeepEqual(*got, want) {
			t.Errorf("%q: got %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestMissingFileAndFolder(t *testing.T) {
	folder := t.TempDir()
	if _, err := ReadFile(folder, ReadOptions{}); err == nil || !strings.Contains(err.Error(), folder+": this is a folder") {
		t.Error(err)
	}
	if _, err := ReadFile(filepath.Join(folder, "f.cnf"), ReadOptions{}); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "f.cnf: no such file") {
		t.Error(err)
	}
}

func TestFailingSourceIsNotTakenForTheEnd(t *testing.T) {
	failure := errors.New("the disk is gone")
	source := io.MultiReader(strings.NewReader(strings.Repeat("1 2 0\n", 50)), iotest.ErrReader(failure))
	if _, err := Read(source, ReadOptions{Relaxed: true}); !errors.Is(err, failure) {
		t.Error(err)
	}
}

func TestCompressedInput(t *testing.T) {
	for _, extension := range []string{".gz", ".xz", ".lzma", ".zst"} {
		var packed bytes.Buffer
		w, _ := compress.NewWriter(&packed, extension)
		_, _ = io.WriteString(w, inUTF16("\ufeff"+clean+"%\n"+strings.Repeat("0\n", windowSize/2), false))
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		if formula, _, err := read(packed.String(), ReadOptions{}); err != nil || formula != cleanFormula {
			t.Errorf("%s: got %q, %v", extension, formula, err)
		}
		if _, _, err := read(packed.String()[:packed.Len()-3], ReadOptions{Relaxed: true}); err == nil || !strings.Contains(err.Error(), "breaks off") {
			t.Errorf("%s cut short: %v", extension, err)
		}
	}
}

func TestMemoryIgnoresTheHeader(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	formula, _, err := read("p cnf 268435455 99999999999\n268435455 0\n", ReadOptions{Relaxed: true})
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; err != nil || formula != "268435455: 268435455 0" || bytes > 1<<20 {
		t.Errorf("got %q, %v in %d bytes", formula, err, bytes)
	}
}

// randomText returns a formula and a text of it, with numbers of every width and
// blanks of every kind. Its numbers get shorter, so an estimate from its start is too low.
func randomText(random *rand.Rand, clauses int) (*Formula, string) {
	f := &Formula{}
	var text strings.Builder
	blanks := []string{" ", " ", " ", "\n", "\t", "  ", "\r\n", " c 1 0\n"}
	for i := range clauses {
		clause := make([]Lit, random.IntN(6))
		for k := range clause {
			clause[k] = Lit(2 + random.IntN(2*MaxVars>>random.IntN(28)>>(27*i/clauses)+1)%(2*MaxVars))
			text.WriteString(clause[k].String() + blanks[random.IntN(len(blanks))])
		}
		text.WriteString("0" + blanks[random.IntN(len(blanks))])
		f.Add(clause...)
	}
	return f, fmt.Sprintf("p cnf %d %d\n%s", f.Vars, clauses, &text)
}

func TestLargeTextsFromFilesAndStreams(t *testing.T) {
	for seed := range 12 {
		want, text := randomText(rand.New(rand.NewPCG(uint64(seed), 1)), 60<<seed)
		path := filepath.Join(t.TempDir(), "f.cnf")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		o := ReadOptions{MaxLiterals: len(want.Lits), Warn: func(message string) { t.Error(message) }}
		fromFile, fileErr := ReadFile(path, o)
		fromStream, streamErr := Read(iotest.HalfReader(strings.NewReader(text)), o)
		if fileErr != nil || streamErr != nil || !slices.Equal(fromFile.Lits, want.Lits) || !slices.Equal(fromStream.Lits, want.Lits) {
			t.Fatalf("seed %d is misread: %v, %v", seed, fileErr, streamErr)
		}
		place := fmt.Sprintf("f.cnf:%d: ", 1+strings.Count(text, "\n"))
		if _, _, err := read(text+"?", ReadOptions{}); err == nil || !strings.HasPrefix(err.Error(), place) {
			t.Fatalf("seed %d: got %v; want an error at %s", seed, err, place)
		}
	}
}

// FuzzRead checks that whatever is read is a sound formula, which survives being written.
func FuzzRead(f *testing.F) {
	for _, c := range accepted {
		f.Add(c.text[:min(len(c.text), 600)])
	}
	for _, c := range refused {
		f.Add(c.text[:min(len(c.text), 600)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		input, err := Read(strings.NewReader(text), ReadOptions{Cubes: true, Relaxed: len(text)%2 == 0, Show: len(text)%3 == 0, MaxLiterals: 1 << 16})
		if err != nil {
			return
		}
		var written bytes.Buffer
		if err := Write(&written, &input.Formula); err != nil {
			t.Fatal(err)
		}
		again, err := Read(&written, ReadOptions{Warn: func(message string) { t.Error(message) }})
		if err != nil || again.Vars != input.Vars || !slices.Equal(again.Lits, input.Lits) {
			t.Errorf("%v comes back as %v, %v", input, again, err)
		}
	})
}
