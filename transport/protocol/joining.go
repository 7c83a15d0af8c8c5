package protocol

import "math"

// A joiner is the process that brings a machine into a run. It sends a request about
// once a second, and the master replies. Each message holds its sender's whole
// state, so either may be lost, repeated or late.

// JoinRequest is a joiner's state.
type JoinRequest struct {
	// Run is empty until a reply has named it.
	Run string
	// Host is the machine's name. Joiners with the same CoreSet compete for the same Cores.
	Host, CoreSet string
	Cores         int
	Processes     []Process
	// Warning is for the user of the master, who may not see the joiner's messages.
	Warning string
	Leaving bool
}

// Process is an incarnation that a joiner runs or wants to start, or one that has ended.
type Process struct {
	// Number rises with each process of the joiner.
	Number uint32
	// End says why it has ended, if it has.
	End string
}

func (*JoinRequest) kind() string { return "join request" }

func (m *JoinRequest) code(c *coder) {
	text(c, &m.Run)
	text(c, &m.Host)
	text(c, &m.CoreSet)
	number(c, &m.Cores, math.MaxInt32)
	list(c, &m.Processes, func(p *Process) {
		number(c, &p.Number, math.MaxUint32)
		text(c, &p.End)
	})
	text(c, &m.Warning)
	c.flag(&m.Leaving)
}

// JoinReply is the master's state, as it concerns one joiner.
type JoinReply struct {
	Run   string
	Ended bool
	// BaseHash is the SHA-256 of the base's BaseSize bytes, and empty until the base is ready.
	BaseHash []byte
	BaseSize int64
	// Memory, if positive, is the bytes that an incarnation may hold.
	Memory int64
	// Acknowledged is the greatest Number that the master has seen. Up to it, a process without a grant must end.
	Acknowledged uint32
	Grants       []Grant
}

// Grant has the credentials for one of the joiner's processes.
type Grant struct {
	Number      uint32
	Credentials Credentials
}

func (*JoinReply) kind() string { return "join reply" }

func (m *JoinReply) code(c *coder) {
	text(c, &m.Run)
	c.flag(&m.Ended)
	blob(c, &m.BaseHash)
	number(c, &m.BaseSize, math.MaxInt64)
	number(c, &m.Memory, math.MaxInt64)
	number(c, &m.Acknowledged, math.MaxUint32)
	list(c, &m.Grants, func(g *Grant) {
		number(c, &g.Number, math.MaxUint32)
		g.Credentials.code(c)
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
