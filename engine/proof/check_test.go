package proof

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lasolve/lasolve/engine/cnf"
)

func parse(t *testing.T, dimacs string) *cnf.Formula {
	t.Helper()
	input, err := cnf.Read(strings.NewReader(dimacs), cnf.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return &input.Formula
}

const (
	square = "1 2 0 1 -2 0 -1 2 0 -1 -2 0"
	// eight is refuted by "-1 0 2 0", where the first lemma is RAT but not RUP.
	eight = "1 2 -3 0 -1 -2 3 0 2 3 -4 0 -2 -3 4 0 -1 -3 -4 0 1 3 4 0 -1 2 4 0 1 -2 -4 0"
)

var proofs = []struct{ name, formula, proof, refusal string }{
	{"binary", square, "a\x02\x00a\x00", ""},
	{"text", square, "1 0\n0\n", ""},
	{"no empty clause", square, "1 0\n", ""},
	{"anything after the empty clause", square, "1 0\n0\nc done\n?", ""},
	{"a solver's other lines", square, "c solver\no proof DRUP\n1 0 c unit\ns UNSATISFIABLE\n", ""},
	{"CR and a byte-order mark", square, "\ufeffc x\r1 0\r0\r", ""},
	{"UTF-16", square, "\xff\xfe1\x00 \x000\x00\r\x00\n\x00", ""},
	{"text that opens with a deletion", square + " 3 4 0", "d 4 3 0\n1 0\n0\n", ""},
	{"binary that looks like text", square, "d 1 0\n\x00a\x02\x00a\x00", ""},
	{"long binary step", square, "a" + strings.Repeat("\x02", 3*bufferSize) + "\x00a\x00", ""},
	{"empty clause in the formula", "1 0\n0\n2 0\n", "", ""},
	{"opposite units", "1 0 -1 0", "", ""},
	{"RAT", eight, "-1 0 2 0 0", ""},
	{"repeats and tautologies", "1 1 2 0 1 -2 0 3 -3 0 -1 2 0 -1 -2 -1 0", "2 -2 0 d 3 -3 0 1 1 0 0", ""},
	{"an invalid lemma that is not needed", square + " 3 4 0 -3 5 0", "3 0 1 0 0", ""},
	{"one of two copies deleted", square, "2 1 0 d 1 2 0 1 0 0", ""},
	{"deleted reason", "3 0 -3 4 0 -4 1 2 0 1 -2 0 -1 2 0 -1 -2 0", "d 3 0 d -3 4 0 1 0 0", ""},
	{"unknown deletion", square, "d 5 6 0 d 0 1 0 0", ""},
	{"huge variable", square, "-2147483647 1 0 2147483647 -1 0 2147483647 0 0", ""},

	{"both copies deleted", square, "2 1 0\nd 1 2 0\nd 1 2 0\n1 0\n0", `line 4 fails: the lemma "1 0" does not follow`},
	{"bare empty clause", square, "a\x00", "step 1 fails: it adds the empty clause, but"},
	{"empty", square, "", "no steps"},
	{"ends early", eight, "-1 0\n", "ends after 1 steps without refuting"},
	{"RAT on a unit whose clause is deleted", "1 0", "d 1 0\n-1 0\n0", "line 2 fails"},
	{"RAT on a unit whose reason is deleted", "1 0 -1 2 0", "d -1 2 0\n-2 0\n0", "line 2 fails"},
	{"RAT on the second literal", square, "-3 0\n3 4 0\n-4 1 0\n0", `line 2 fails: the lemma "3 4 0" does not follow by unit propagation, and is not RAT on 3`},
	{"RAT against a lemma", "1 2 0", "a\x06\x00a\x07\x00a\x00", `step 2 fails: the lemma "-3 0" does not follow by unit propagation, and is not RAT on -3, since its resolvent with "3 0"`},
	{"cut text", square, "1 0\n-2", "line 2 lacks its closing 0: the proof is cut short"},
	{"cut binary", square, "a\x02", "step 1 lacks its closing 0: the proof is cut short"},
	{"cut varint", square, "a\x82\x00", "step 1 holds bytes that are no literal"},
	{"binary overflow", square, "a\x82\x80\x80\x80\x10\x00a\x00", "no literal"},
	{"binary negative zero", square, "a\x01\x00", "no literal"},
	{"unknown binary step", square, "a\x02\x00l\x02\x00", "step 2 opens with the byte 0x6c"},
	{"word", square, "c\r\n\r\n1 x 0", `line 3 has "x"`},
	{"text overflow", square, "4294967297 0 0", `"4294967297"`},
	{"endless word", square, strings.Repeat("0", 2*bufferSize) + "1 0", `"000000000000000000000000"...`},
	{"formula", square, "p cnf 2 4\n", "formula first"},
	{"FRAT", square, "o 1 1 2 0\n", "FRAT"},
	{"model", "1 0", "s SATISFIABLE\nv 1 0\n", "not a proof"},
}

func TestProofs(t *testing.T) {
	for _, c := range proofs {
		t.Run(c.name, func(t *testing.T) {
			f := parse(t, c.formula)
			_, err := Check(t.Context(), f, iotest.OneByteReader(strings.NewReader(c.proof)), CheckOptions{})
			expectRefusal(t, err, c.refusal)
			if c.name != "huge variable" { // The naive checker has an array by variable.
				_, err = audit(t, f, []byte(c.proof))
				expectRefusal(t, err, c.refusal)
			}
		})
	}
}

func expectRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v; want %q", err, want)
	}
}

func TestAModelIsHandedOnWithItsLines(t *testing.T) {
	long := "v" + strings.Repeat(" 1", bufferSize)
	for output, want := range map[string]string{
		"c solver\r\no 1\ns  SATISFIABLE\nv 1 0\n": "\n\ns SATISFIABLE\nv 1 0\n",
		"\xff\xfeS\x00A\x00T\x00\n\x001\x00":       "SAT\n1",
		long:                                       long,
	} {
		stats, err := Check(t.Context(), parse(t, square), strings.NewReader(output), CheckOptions{CheckModel: func(r io.Reader) error {
			if got, err := io.ReadAll(r); err != nil || string(got) != want {
				t.Errorf("got %.50q, %v; want %.50q", got, err, want)
			}
			return errFull
		}})
		if !stats.Model || !errors.Is(err, errFull) {
			t.Errorf("%.50q: got %+v, %v", output, stats, err)
		}
	}
}

func TestDuplicatesAreNotChecked(t *testing.T) {
	stats, err := audit(t, parse(t, eight), []byte("-1 2 0 2 -1 0 2 -1 -1 0 d -1 2 0 -3 2 1 0 -1 0 2 0 0"))
	if err != nil || stats.Duplicates != 3 || stats.Lemmas != 3 {
		t.Errorf("got %+v, %v", stats, err)
	}
}

func TestMemoryIgnoresTheSizeOfNumbers(t *testing.T) {
	f := parse(t, "268435455 2 0 268435455 -2 0 -268435455 2 0 -268435455 -2 0")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Check(t.Context(), f, strings.NewReader("2147483647 2 0 2 0 0"), CheckOptions{LRAT: io.Discard, Core: io.Discard})
	runtime.ReadMemStats(&after)
	if size := after.TotalAlloc - before.TotalAlloc; err != nil || size > 4<<20 {
		t.Errorf("got %v in %d bytes", err, size)
	}
}

// TestLongProof needs many batches, sweeps and a growing arena: each lemma carries
// the four clauses of square one variable further, and deletes those behind it.
func TestLongProof(t *testing.T) {
	const last = 20_000
	f := parse(t, square)
	var drat []byte
	for v := 3; v <= last; v++ {
		for _, sign := range []int{1, -1} {
			drat = appendAdd(drat, clauseOf(sign*v, -sign*(v-1)))
		}
		for _, lits := range [][]int{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
			drat = appendAdd(drat, clauseOf(lits[0]*v, lits[1]))
			drat = appendDelete(drat, clauseOf(lits[0]*(v-1), lits[1]))
		}
	}
	drat = appendAdd(drat, clauseOf(last))
	for _, cores := range []int{1, 4} {
		checked := 0.0
		stats, err := Check(t.Context(), f, bytes.NewReader(drat), CheckOptions{Cores: cores, Progress: func(p Progress) { checked = p.Checked }})
		if err != nil || stats.CoreLemmas < last || stats.UnknownDeletions > 0 || checked != 1 {
			t.Errorf("%d cores: got %+v, %v, after %v of the steps", cores, stats, err, checked)
		}
	}
}

func TestCompressedProofs(t *testing.T) {
	f := parse(t, square)
	for _, extension := range []string{".gz", ".xz", ".lzma", ".zst"} {
		for _, text := range []bool{false, true} {
			packed := reencode(t, []byte("a\x02\x00a\x00"), WriterOptions{Text: text, Extension: extension})
			_, err := audit(t, f, packed)
			expectRefusal(t, err, "")
			_, err = audit(t, f, packed[:len(packed)-2])
			expectRefusal(t, err, "breaks off")
		}
	}
}

func TestCancelWhileThePipeIsSilent(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(w, "1 2 0\n")
		cancel()
	}()
	if _, err := Check(ctx, parse(t, square), r, CheckOptions{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestOutputErrors(t *testing.T) {
	for _, o := range []CheckOptions{{LRAT: &fullDisk{}}, {Core: &fullDisk{}}} {
		if _, err := Check(t.Context(), parse(t, square), strings.NewReader("1 0 0"), o); !errors.Is(err, errFull) {
			t.Error(err)
		}
	}
}

// FuzzCheck feeds any bytes as the proof of a satisfiable formula.
func FuzzCheck(f *testing.F) {
	for _, c := range proofs {
		f.Add([]byte(c.proof[:min(len(c.proof), 100)]))
	}
	for _, c := range lratProofs {
		f.Add([]byte(c.proof))
	}
	f.Fuzz(func(t *testing.T, drat []byte) {
		satisfiable := parse(t, strings.TrimSuffix(eight, "1 -2 -4 0")+"5 0 -5 6 0")
		if _, err := Check(t.Context(), satisfiable, bytes.NewReader(drat), CheckOptions{LRAT: io.Discard}); err == nil {
			t.Error("a satisfiable formula is refuted")
		}
		if _, err := Check(t.Context(), satisfiable, bytes.NewReader(drat), CheckOptions{Cores: 2}); err == nil {
			t.Error("a satisfiable formula is refuted on two cores")
		}
	})
}
