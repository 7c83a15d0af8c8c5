package sharing

import (
	"fmt"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

func TestAMergerPassesTheBestOnceWithinTheCredit(t *testing.T) {
	var m Merger
	offer := func(epoch uint64, credit int, from protocol.ID, glue uint8, lits ...cnf.Lit) {
		batch := protocol.Batch{Epoch: epoch, Clauses: []protocol.Clause{{Lits: lits, Glue: glue, From: from}}}
		if err := m.Take(protocol.Encode(&protocol.Offer{Batch: batch, Credit: credit, RoundFactor: 2})); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(now time.Duration, want string) {
		t.Helper()
		got := ""
		for _, frame := range m.Merged(now) {
			var merged protocol.Offer
			if err := protocol.Decode(frame, &merged, 100); err != nil {
				t.Fatal(err)
			}
			for _, c := range merged.Batch.Clauses {
				got += fmt.Sprint(merged.Batch.Epoch, c.Lits, c.From, ";")
			}
		}
		if got != want {
			t.Errorf("at %v the master gets %q, want %q", now, got, want)
		}
	}
	offer(1, 2, 1, 5, 2, 4, 6)
	offer(1, 2, 2, 2, 2, 4, 8)
	offer(1, 0, 3, 2, 8, 4, 2)
	offer(1, 0, 4, 3, 10, 12)
	expect(0, "1 [1 2 4] 2;1 [5 6] 4;")
	offer(1, 9, 1, 1, 14)
	expect(protocol.ShortestRound, "")
	expect(2*protocol.ShortestRound, "1 [7] 1;")
	offer(2, 9, 1, 1, 14)
	offer(1, 9, 1, 1, 16)
	expect(time.Second, "2 [7] 1;")
	if m.Take([]byte("no frame")) == nil {
		t.Error("a damaged offer is taken")
	}
}
