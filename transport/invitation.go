package transport

import (
	"math"
)

// Invitation tells a process how to join a run. It holds a secret, so it goes by pipe.
type Invitation struct {
	URL, Token, Run string
	ID              ID
	// MapsBase says that the process has inherited the file that the base will be in.
	MapsBase bool
}

func (*Invitation) kind() string { return "invitation" }

func (m *Invitation) code(c *coder) {
	text(c, &m.URL)
	text(c, &m.Token)
	text(c, &m.Run)
	number(c, &m.ID, math.MaxUint32)
	c.flag(&m.MapsBase)
}
