package transport

import (
	"testing"

	"github.com/lasolve/lasolve/transport/protocol"
)

func TestAnInboxThatNobodyReadsStopsGrowing(t *testing.T) {
	in, frame := inbox{packets: make(chan protocol.Packet, inboxSize)}, make([]byte, protocol.ChunkSize)
	for range 2 {
		for range inboxSize {
			in.offer(protocol.Packet{Frame: frame})
		}
		if held := len(in.packets) * protocol.ChunkSize; held != inboxBytes {
			t.Fatalf("the inbox holds %d bytes", held)
		}
		for range 10 {
			<-in.packets
		}
	}
}
