package transport

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// MostIncarnations is how many one process starts at most.
const MostIncarnations = 4096

// Ticket admits one incarnation, to its own subjects only.
type Ticket struct {
	ID          ID
	link, share key
}

func (m *Ticket) code(c *coder) {
	number(c, &m.ID, math.MaxUint32)
	blob(c, &m.link)
	blob(c, &m.share)
}

// Invitation tells a process how to be an incarnation of a run. It holds secrets, so it goes by pipe.
type Invitation struct {
	Route  Route
	Run    string
	Ticket Ticket
	// MapsBase says that the process has inherited the file that the base will be in. Otherwise that follows on the pipe.
	MapsBase bool
	// Memory, if positive, is the bytes that it may hold.
	Memory int64
}

func (*Invitation) kind() string { return "invitation" }

func (m *Invitation) code(c *coder) {
	m.Route.code(c)
	text(c, &m.Run)
	m.Ticket.code(c)
	c.flag(&m.MapsBase)
	number(c, &m.Memory, math.MaxInt64)
}

// Summons tells a process that the master has started on another machine how to join. It goes by pipe too.
type Summons struct {
	Route Route
	Token Token
	// Count is the incarnations to start, or 0 for one on each core.
	Count int
}

func (*Summons) kind() string { return "summons" }

func (m *Summons) code(c *coder) {
	m.Route.code(c)
	text(c, &m.Token)
	number(c, &m.Count, MostIncarnations)
}

// WriteLine writes a message to a pipe, as one line in hexadecimal.
func WriteLine(pipe io.Writer, m Message) error {
	_, err := fmt.Fprintln(pipe, hex.EncodeToString(Encode(m)))
	return err
}

// ReadLine reads what WriteLine wrote.
func ReadLine(pipe *bufio.Reader, m Message) error {
	line, err := pipe.ReadString('\n')
	if err != nil {
		return fmt.Errorf("reading the %s: %w", m.kind(), err)
	}
	frame, err := hex.DecodeString(strings.TrimSpace(line))
	if err != nil {
		return errors.New("that is no " + m.kind())
	}
	return Decode(frame, m, 0)
}
