package transport

import "github.com/lasolve/lasolve/transport/protocol"

// These bound what waits for a busy reader. Further frames are lost, which links make good.
const (
	inboxSize  = 4096
	inboxBytes = 32 << 20
)

// inbox is a channel with one sender, bounded in bytes as well as in packets.
type inbox struct {
	packets chan protocol.Packet
	// sizes are those of the latest packets; the channel's length tells how many still wait.
	sizes []int
	bytes int
}

func (in *inbox) offer(p protocol.Packet) {
	for ; len(in.sizes) > len(in.packets); in.sizes = in.sizes[1:] {
		in.bytes -= in.sizes[0]
	}
	if len(in.packets) < cap(in.packets) && in.bytes+len(p.Frame) <= inboxBytes {
		in.sizes, in.bytes = append(in.sizes, len(p.Frame)), in.bytes+len(p.Frame)
		in.packets <- p
	}
}
