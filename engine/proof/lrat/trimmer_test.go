package lrat

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

type memory struct {
	bytes.Buffer
	full bool
}

var errFull = errors.New("full")

func (m *memory) Write(p []byte) (int, error) {
	if m.full {
		return 0, errFull
	}
	return m.Buffer.Write(p)
}

func (m *memory) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(m.Bytes()).ReadAt(p, offset)
}

func TestTrimming(t *testing.T) {
	input, err := cnf.Read(strings.NewReader("1 2 0 1 -2 0 5 6 0 -1 2 0 -1 -2 0"), cnf.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	trim := func(spool *memory) (string, error) {
		trimmer := NewTrimmer(spool, &input.Formula, 0)
		add := func(hints []steps.Word, numbers ...int) steps.Word {
			var lits []cnf.Lit
			for _, n := range numbers {
				lits = append(lits, cnf.FromInt(n))
			}
			return trimmer.Add(lits, hints)
		}
		unneeded := add(nil, 7, 5)
		definition := add(nil, 7, -1)
		other := add([]steps.Word{Partner | unneeded, 3, Partner | definition}, -7, 1)
		unit := add([]steps.Word{definition, 1, 2}, 7)
		pure := add(nil, -5)
		empty := add([]steps.Word{pure, unit, other, 4, 5})
		var text strings.Builder
		_, _, err := trimmer.Trim(t.Context(), empty)
		if err == nil {
			err = trimmer.Write(t.Context(), &text, false)
		}
		return text.String(), err
	}
	const want = "5 d 3 0\n6 7 -1 0 0\n7 -7 1 0 -6 0\n8 7 0 6 1 2 0\n8 d 6 1 2 0\n9 -5 0 0\n10 0 9 8 7 4 5 0\n"
	for _, chunkWords = range []int{1, 9, 1000} {
		if got, err := trim(&memory{}); got != want || err != nil {
			t.Errorf("in chunks of %d: %v\n%s", chunkWords, err, got)
		}
	}
	if _, err := trim(&memory{full: true}); !errors.Is(err, errFull) {
		t.Error(err)
	}
}
