package protocol

import "math"

// A joiner is the process that brings a machine into a run. It calls its roll about
// once a second, and the master answers with a welcome. Each holds its sender's
// whole state, so either may be lost, repeated or late.

// Roll is a joiner's state.
type Roll struct {
	// Run is empty until a welcome has named it.
	Run string
	// Host is the machine's name. Processes with the same Seat share the same Cores.
	Host, Seat string
	Cores      int
	Lives      []Life
	// Warning is for the user of the master, who may not see the joiner's messages.
	Warning string
	Leaving bool
}

// Life is an incarnation that a joiner runs or wants to start, or one that has ended.
type Life struct {
	// Number rises with each life of the joiner.
	Number uint32
	// End says why it has ended, if it has.
	End string
}

func (*Roll) kind() string { return "roll" }

func (m *Roll) code(c *coder) {
	text(c, &m.Run)
	text(c, &m.Host)
	text(c, &m.Seat)
	number(c, &m.Cores, math.MaxInt32)
	list(c, &m.Lives, func(l *Life) {
		number(c, &l.Number, math.MaxUint32)
		text(c, &l.End)
	})
	text(c, &m.Warning)
	c.flag(&m.Leaving)
}

// Welcome is the master's state, as it concerns one joiner.
type Welcome struct {
	Run   string
	Ended bool
	// BaseHash is the SHA-256 of the base's BaseSize bytes, and empty until the base is ready.
	BaseHash []byte
	BaseSize int64
	// Memory, if positive, is the bytes that an incarnation may hold.
	Memory int64
	// Of the lives up to the number Heard, those without a grant are over.
	Heard  uint32
	Grants []Grant
}

// Grant is the ticket for a life.
type Grant struct {
	Number uint32
	Ticket Ticket
}

func (*Welcome) kind() string { return "welcome" }

func (m *Welcome) code(c *coder) {
	text(c, &m.Run)
	c.flag(&m.Ended)
	blob(c, &m.BaseHash)
	number(c, &m.BaseSize, math.MaxInt64)
	number(c, &m.Memory, math.MaxInt64)
	number(c, &m.Heard, math.MaxUint32)
	list(c, &m.Grants, func(g *Grant) {
		number(c, &g.Number, math.MaxUint32)
		g.Ticket.code(c)
	})
}

// Chunk is a part of the base or, without bytes, the request for it.
type Chunk struct {
	Run    string
	Offset int64
	Bytes  []byte
}

func (*Chunk) kind() string { return "chunk" }

func (m *Chunk) code(c *coder) {
	text(c, &m.Run)
	number(c, &m.Offset, math.MaxInt64)
	blob(c, &m.Bytes)
}
