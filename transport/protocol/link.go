package protocol

import (
	"errors"
	"math"
	"time"

	"github.com/lasolve/lasolve/tree"
)

const (
	// ChunkSize stays well under NATS's limit on a payload.
	ChunkSize = 256 << 10
	// window bounds the bytes in flight, far below what makes NATS cut off a subscriber.
	window = 4 << 20
	// ackBytes or ackDelay after a chunk arrives, it is acknowledged without waiting for traffic to ride on.
	ackBytes = 512 << 10
	ackDelay = 200 * time.Millisecond
	// The wait before sending again doubles between these.
	firstResend, lastResend = time.Second, 4 * time.Second
)

// Packet is a frame on its way. It is on the link of the incarnation Peer, or,
// if Peer is 0, a batch for the subscribers of Tag or an offer to the master.
type Packet struct {
	Peer  ID
	Tag   tree.Position
	Frame []byte
}

// segment is one frame of a link. With sequence number 0 it has no chunk, and
// is an acknowledgement or a sign of life.
type segment struct {
	run           string
	sequence, ack uint64
	last          bool
	chunk         []byte
}

func (*segment) kind() string { return "segment" }

func (m *segment) code(c *coder) {
	text(c, &m.run)
	number(c, &m.sequence, math.MaxUint64)
	number(c, &m.ack, math.MaxUint64)
	c.flag(&m.last)
	blob(c, &m.chunk)
}

// Heartbeat returns a frame that a link takes as a sign of life, and nothing more.
func Heartbeat(run string) []byte { return Encode(&segment{run: run}) }

// Link is one end of a channel that delivers messages of any size once and in
// order, over frames that may be lost, repeated or reordered. It does no I/O,
// and is told the time.
type Link struct {
	run      string
	lossless bool

	// queue holds the chunks that are not acknowledged; the first inFlight of them are sent.
	queue        []segment
	inFlight     int
	flyingBytes  int
	backlog      int
	lastSequence uint64
	resendAt     time.Duration
	resendAfter  time.Duration
	// probing sends one chunk only, so that an end that has stopped reading is not flooded.
	probing bool

	received  uint64
	partial   []byte
	owesAck   bool
	owedBytes int
	ackAt     time.Duration
}

// NewLink returns an end of a link of the given run.
func NewLink(run string) *Link { return &Link{run: run, resendAfter: firstResend} }

// NewLosslessLink returns an end of a link whose frames all arrive, in order. It never sends one again, and so needs no time.
func NewLosslessLink() *Link { return &Link{lossless: true} }

// Send queues a message.
func (l *Link) Send(m Message) {
	for rest := Encode(m); len(rest) > 0; {
		size := min(len(rest), ChunkSize)
		l.lastSequence++
		l.queue = append(l.queue, segment{run: l.run, sequence: l.lastSequence, last: size == len(rest), chunk: rest[:size]})
		l.backlog += size
		rest = rest[size:]
	}
}

// Congested reports whether the other end is so far behind that the sender should wait.
func (l *Link) Congested() bool { return l.backlog > window }

// Receive takes a frame, and returns the frame of the message that it completes, or nil.
func (l *Link) Receive(frame []byte, now time.Duration) ([]byte, error) {
	var s segment
	if err := Decode(frame, &s, 0); err != nil {
		return nil, err
	}
	if s.run != l.run {
		return nil, errors.New("a frame belongs to another run")
	}
	l.acknowledged(s.ack, now)
	if s.sequence == 0 {
		return nil, nil
	}
	if !l.owesAck {
		l.owesAck, l.ackAt = true, now+ackDelay
	}
	if s.sequence != l.received+1 {
		return nil, nil
	}
	l.received++
	l.owedBytes += len(s.chunk)
	if s.last && l.partial == nil {
		return s.chunk, nil
	}
	l.partial = append(l.partial, s.chunk...)
	if !s.last {
		return nil, nil
	}
	message := l.partial
	l.partial = nil
	return message, nil
}

func (l *Link) acknowledged(sequence uint64, now time.Duration) {
	for len(l.queue) > 0 && l.queue[0].sequence <= sequence {
		size := len(l.queue[0].chunk)
		if l.inFlight > 0 {
			l.inFlight, l.flyingBytes = l.inFlight-1, l.flyingBytes-size
		}
		l.queue[0] = segment{}
		l.queue, l.backlog = l.queue[1:], l.backlog-size
		l.resendAfter, l.resendAt, l.probing = firstResend, now+firstResend, false
	}
}

// Frames returns what is to be sent now.
func (l *Link) Frames(now time.Duration) (frames [][]byte) {
	if l.inFlight > 0 && now >= l.resendAt && !l.lossless {
		l.inFlight, l.flyingBytes, l.probing = 0, 0, true
		l.resendAfter = min(2*l.resendAfter, lastResend)
	}
	if l.inFlight == 0 {
		l.resendAt = now + l.resendAfter
	}
	for ; l.inFlight < len(l.queue) && l.flyingBytes < window && (l.inFlight == 0 || !l.probing); l.inFlight++ {
		s := l.queue[l.inFlight]
		s.ack = l.received
		l.flyingBytes += len(s.chunk)
		frames = append(frames, Encode(&s))
	}
	if frames == nil && l.owesAck && (l.owedBytes >= ackBytes || now >= l.ackAt) {
		frames = append(frames, Encode(&segment{run: l.run, ack: l.received}))
	}
	if frames != nil {
		l.owesAck, l.owedBytes = false, 0
	}
	return frames
}
