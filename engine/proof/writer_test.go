package proof

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func appendAdd(drat []byte, clause []cnf.Lit) []byte {
	return steps.AppendDRAT(drat, steps.Addition, clause)
}

func appendDelete(drat []byte, clause []cnf.Lit) []byte {
	return steps.AppendDRAT(drat, steps.Deletion, clause)
}

func TestEncodings(t *testing.T) {
	drat := appendAdd(appendDelete(appendAdd(nil, clauseOf(1, -64)), clauseOf(-8193)), nil)
	if want := "a\x02\x81\x01\x00d\x83\x80\x01\x00a\x00"; string(reencode(t, drat, WriterOptions{})) != want {
		t.Errorf("got %q; want %q", drat, want)
	}
	const times = bufferSize / 8
	if got := reencode(t, bytes.Repeat(drat, times), WriterOptions{Text: true}); string(got) != strings.Repeat("1 -64 0\nd -8193 0\n0\n", times) {
		t.Errorf("got %.60q", got)
	}
}

func TestWriterRefusesWhatIsNotSteps(t *testing.T) {
	for _, broken := range []string{"a\x02", "\x02\x00", "a\x02\x00x\x00", "a\x01\x00", "a\xff\xff\xff\xff\x7f\x00"} {
		w, _ := NewWriter(io.Discard, WriterOptions{Text: true})
		if _, err := w.Write([]byte(broken)); err == nil || w.Close() == nil {
			t.Errorf("%q is taken", broken)
		}
	}
}

var errFull = errors.New("the disk is full")

// fullDisk fails once, so that only a writer's memory can keep the error.
type fullDisk struct{ failed bool }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.failed {
		return len(p), nil
	}
	d.failed = true
	return 0, errFull
}

func TestWriterKeepsItsError(t *testing.T) {
	for _, o := range []WriterOptions{{}, {Text: true}, {Extension: ".gz"}, {Extension: ".zst"}, {Extension: ".xz"}, {Extension: ".lzma"}} {
		for _, size := range []int{1, bufferSize / 2} {
			w, err := NewWriter(&fullDisk{}, o)
			if err != nil {
				t.Fatal(err)
			}
			_, _ = w.Write(appendAdd(nil, oracle.Clause(oracle.Random(1), 1<<27, size)))
			closeErr := w.Close()
			if _, err := w.Write(appendAdd(nil, nil)); !errors.Is(closeErr, errFull) || !errors.Is(err, errFull) {
				t.Errorf("%+v, %d literals: got %v, then %v", o, size, closeErr, err)
			}
		}
	}
}
