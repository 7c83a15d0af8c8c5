package protocol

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

// Token is the secret that lets a machine join. The master's TLS key derives from
// it, so a master that is started again with the same token is recognised.
type Token string

// Route is the way to a run's NATS server.
type Route struct {
	// Address is the master's HOST:PORT or, with Shared, NATS URLs between commas.
	Address string
	// Shared is set for a server that is not the master's own.
	Shared *NATSLogin
	// Pin is the public key of a master that speaks TLS.
	Pin []byte
}

func (r *Route) code(c *coder) {
	text(c, &r.Address)
	optional(c, &r.Shared, (*NATSLogin).code)
	blob(c, &r.Pin)
}

// NATSLogin is for a NATS server that exists already. It holds the content
// of files and not their names, since other machines have no such files.
type NATSLogin struct {
	User, Password, Token string
	// JWT and Seed are bare, or within the text of a credentials file. A Seed alone is an NKey login.
	JWT, Seed     []byte
	CA, Cert, Key []byte
	TLSFirst      bool
}

func (m *NATSLogin) code(c *coder) {
	for _, field := range []*string{&m.User, &m.Password, &m.Token} {
		text(c, field)
	}
	for _, field := range []*[]byte{&m.JWT, &m.Seed, &m.CA, &m.Cert, &m.Key} {
		blob(c, field)
	}
	c.flag(&m.TLSFirst)
}

// Credentials admit one incarnation, to its own subjects only.
type Credentials struct {
	ID ID
	// LinkKey is the secret of its link, and BatchKey that of the run's batches.
	LinkKey, BatchKey []byte
}

func (m *Credentials) code(c *coder) {
	number(c, &m.ID, math.MaxUint32)
	blob(c, &m.LinkKey)
	blob(c, &m.BatchKey)
}

// RelayLogin admits one incarnation to the relay of its machine.
type RelayLogin struct {
	// Name is a random number, or 0 if there is no relay. Port is on loopback.
	Name, Port uint32
	Key        []byte
}

func (*RelayLogin) kind() string { return "relay" }

func (m *RelayLogin) code(c *coder) {
	number(c, &m.Name, math.MaxUint32)
	number(c, &m.Port, math.MaxUint16)
	blob(c, &m.Key)
}

// IncarnationConfig tells a process how to be an incarnation of a run. It holds secrets, so it goes by pipe.
type IncarnationConfig struct {
	Route       Route
	Run         string
	Credentials Credentials
	Relay       RelayLogin
	// MapsBase says that the process has inherited the file that the base will be in. Otherwise that follows on the pipe.
	MapsBase bool
	// Memory, if positive, is the bytes that it may hold.
	Memory int64
}

func (*IncarnationConfig) kind() string { return "incarnation configuration" }

func (m *IncarnationConfig) code(c *coder) {
	m.Route.code(c)
	text(c, &m.Run)
	m.Credentials.code(c)
	m.Relay.code(c)
	c.flag(&m.MapsBase)
	number(c, &m.Memory, math.MaxInt64)
}

// JoinerConfig tells a process that the master has started on another machine how to join. It goes by pipe too.
type JoinerConfig struct {
	Route Route
	Token Token
	// Count is the incarnations to start, or 0 for one on each core.
	Count int
}

func (*JoinerConfig) kind() string { return "joiner configuration" }

func (m *JoinerConfig) code(c *coder) {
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
