package protocol

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func TestALinkDeliversOnceAndInOrderOverABadNetwork(t *testing.T) {
	for seed := range 10 {
		random := oracle.Random(seed)
		ends := [2]*Link{NewLink("run"), NewLink("run")}
		var expected, flying [2][][]byte
		for i := range 40 {
			m := &Report{Assignment: uint64(i), Proof: make([]byte, random.IntN(8)/7*random.IntN(3*ChunkSize))}
			ends[i%2].Send(m)
			expected[1-i%2] = append(expected[1-i%2], Encode(m))
		}
		for now := time.Duration(0); len(ends[0].queue)+len(ends[1].queue) > 0; now += 50 * time.Millisecond {
			if now > time.Hour {
				t.Fatalf("seed %d: the link is stuck", seed)
			}
			for side, end := range ends {
				flying[1-side] = append(flying[1-side], end.Frames(now)...)
				for len(flying[side]) > 0 && random.IntN(10) > 0 {
					at := min(random.IntN(10)/9, len(flying[side])-1)
					frame := flying[side][at]
					if random.IntN(10) > 0 {
						flying[side] = slices.Delete(flying[side], at, at+1)
					}
					if random.IntN(10) == 0 {
						continue
					}
					message, err := end.Receive(frame, now)
					if err != nil || message != nil && (len(expected[side]) == 0 || !bytes.Equal(message, expected[side][0])) {
						t.Fatalf("seed %d: a wrong message arrives: %v", seed, err)
					}
					if message != nil {
						expected[side] = expected[side][1:]
					}
				}
			}
		}
		if missing := len(expected[0]) + len(expected[1]); missing > 0 {
			t.Fatalf("seed %d: %d messages are acknowledged and not delivered", seed, missing)
		}
	}
}

func TestALinkHoldsBackWhatExceedsItsWindow(t *testing.T) {
	link := NewLink("run")
	link.Send(&Report{Proof: make([]byte, 3*window)})
	if sent := len(link.Frames(0)) * ChunkSize; sent != window || !link.Congested() || link.Frames(0) != nil {
		t.Errorf("%d bytes are sent without an acknowledgement", sent)
	}
	if again := link.Frames(time.Minute); len(again) != 1 {
		t.Errorf("%d chunks are sent again to an end that does not answer", len(again))
	}
	if _, err := link.Receive(Heartbeat("other"), 0); err == nil {
		t.Error("a frame of another run is taken")
	}
}
