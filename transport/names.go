// Package transport carries a run's frames over NATS: the embedded server, logins, and joining.
//
// The master sends each incarnation Orders, and gets Reports, all over that
// incarnation's Link. Batches of shared clauses go to the subject of their tag,
// and may be lost.
package transport

import (
	"bufio"
	"io"

	"github.com/lasolve/lasolve/transport/protocol"
)

// These are the messages of a run with their parts, and the link that they travel on.
//
//nolint:revive // Package protocol describes each.
type (
	Message = protocol.Message
	Packet  = protocol.Packet
	Link    = protocol.Link
	ID      = protocol.ID
	Lane    = protocol.Lane
	Setup   = protocol.Setup
	Order   = protocol.Order
	Pacing  = protocol.Pacing
	Job     = protocol.Job
	Clause  = protocol.Clause
	Batch   = protocol.Batch
	Report  = protocol.Report
)

// These are the messages by which a process or a machine joins a run, with their parts.
//
//nolint:revive // Package protocol describes each.
type (
	Route       = protocol.Route
	Credentials = protocol.Credentials
	Token       = protocol.Token
	Ticket      = protocol.Ticket
	Invitation  = protocol.Invitation
	Summons     = protocol.Summons
	Roll        = protocol.Roll
	Life        = protocol.Life
	Welcome     = protocol.Welcome
	Grant       = protocol.Grant
)

// These are the limits of the messages' fields.
const (
	Lanes            = protocol.Lanes
	FullWeight       = protocol.FullWeight
	MostExportRate   = protocol.MostExportRate
	MostIncarnations = protocol.MostIncarnations
)

// Encode returns the frame of a message.
func Encode(m Message) []byte { return protocol.Encode(m) }

// Decode reads a frame into m, which may then share its memory. Literals must lie within the variables 1 to vars.
func Decode(frame []byte, m Message, vars int) error { return protocol.Decode(frame, m, vars) }

// NewLink returns an end of a link of the given run.
func NewLink(run string) *Link { return protocol.NewLink(run) }

// Heartbeat returns a frame that a link takes as a sign of life, and nothing more.
func Heartbeat(run string) []byte { return protocol.Heartbeat(run) }

// WriteLine writes a message to a pipe, as one line in hexadecimal.
func WriteLine(pipe io.Writer, m Message) error { return protocol.WriteLine(pipe, m) }

// ReadLine reads what WriteLine wrote.
func ReadLine(pipe *bufio.Reader, m Message) error { return protocol.ReadLine(pipe, m) }
