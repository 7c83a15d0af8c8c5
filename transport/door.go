package transport

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

// OpenDoor has heard called with each joiner's roll, from another goroutine, and serves base to them.
func (s *Server) OpenDoor(heard func(joiner string, roll *Roll), base io.ReaderAt) error {
	door, k := joiningSubjects(s.token), keyOf(s.token, "door")
	return s.wire.listen(map[string]nats.MsgHandler{
		door.of(rollTopic, "*"): func(m *nats.Msg) {
			var roll Roll
			switch err := Decode(s.wire.open(m, k), &roll, 0); {
			case errors.Is(err, protocol.ErrVersion):
				s.Welcome(lastWord(m.Subject), &Welcome{}) // The frame tells the joiner of this version.
			case err == nil && (roll.Run == "" || roll.Run == s.Run):
				heard(lastWord(m.Subject), &roll)
			}
		},
		door.of(fetchTopic, "*"): func(m *nats.Msg) {
			var part protocol.Chunk
			if Decode(s.wire.open(m, k), &part, 0) != nil || part.Run != s.Run {
				return
			}
			part.Bytes = make([]byte, protocol.ChunkSize)
			if size, _ := base.ReadAt(part.Bytes, part.Offset); size > 0 {
				part.Bytes = part.Bytes[:size]
				_ = s.wire.publish(door.of(chunkTopic, lastWord(m.Subject)), k, Encode(&part)) // The joiner asks again.
			}
		},
	})
}

// Welcome answers a joiner.
func (s *Server) Welcome(joiner string, welcome *Welcome) {
	_ = s.wire.publish(joiningSubjects(s.token).of(welcomeTopic, joiner), keyOf(s.token, "door"), Encode(welcome)) // The next roll gets another.
}

// Door is a joiner's end.
type Door struct {
	Welcomes <-chan *Welcome
	// Failed delivers why the door is of no more use.
	Failed <-chan error
	// Route is the way for the joiner's incarnations.
	Route Route

	wire     wire
	subjects subjects
	name     string
	token    Token
	key      key
	chunks   chan protocol.Chunk
	fetched  atomic.Int64
}

const (
	// fetchWindow is the number of chunks that are asked for ahead.
	fetchWindow = 8
	// longestWrite ends the wait for a master that has stopped reading.
	longestWrite = 10 * time.Second
	// The wait before asking again doubles between these.
	firstResend, lastResend = time.Second, 4 * time.Second
)

// Knock connects to the server at which a master with the token is expected.
func Knock(route Route, token Token, patience time.Duration) (_ *Door, err error) {
	if route.Shared == nil {
		route.Pin = pinOf(token)
	}
	welcomes, failed := make(chan *Welcome, 16), make(chan error, 1)
	d := &Door{
		Welcomes: welcomes, Failed: failed, Route: route,
		subjects: joiningSubjects(token), name: rand.Text(), token: token, key: keyOf(token, "door"), chunks: make(chan protocol.Chunk, 2*fetchWindow),
	}
	options := []nats.Option{nats.Timeout(patience)}
	if route.Shared == nil {
		options = append(options, nats.FlusherTimeout(longestWrite))
	}
	d.wire, err = dialWith(route, &health{failed: func(err error) { offer(failed, err) }}, joinerPrefix+d.name, d.key, options...)
	if err != nil {
		return nil, err
	}
	if route.Shared != nil {
		if err := d.wire.try(joinerRights(d.subjects).and(incarnationRights())); err != nil {
			d.Close()
			return nil, err
		}
	}
	err = d.wire.listen(map[string]nats.MsgHandler{
		d.subjects.of(welcomeTopic, d.name): func(m *nats.Msg) {
			var welcome Welcome
			if err := Decode(d.wire.open(m, d.key), &welcome, 0); err == nil {
				offer(welcomes, &welcome)
			} else if errors.Is(err, protocol.ErrVersion) {
				offer(failed, err)
			}
		},
		d.subjects.of(chunkTopic, d.name): func(m *nats.Msg) {
			var part protocol.Chunk
			if Decode(d.wire.open(m, d.key), &part, 0) == nil {
				d.fetched.Add(1)
				offer(d.chunks, part)
			}
		},
	})
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Call sends a roll. It does not wait long, since a relay's offers fill the connection to a master that is cut off.
func (d *Door) Call(roll *Roll) {
	frame, sent := Encode(roll), make(chan struct{})
	go func() {
		defer close(sent)
		d.send(rollTopic, frame)
	}()
	select {
	case <-sent:
	case <-time.After(200 * time.Millisecond):
	}
}

func (d *Door) send(topic string, frame []byte) {
	_ = d.wire.publish(d.subjects.of(topic, d.name), d.key, frame) // Failed tells of a connection that is of no more use.
}

// Fetch writes the base that a welcome describes, and checks its hash.
func (d *Door) Fetch(ctx context.Context, of *Welcome, to io.Writer) error {
	hash := sha256.New()
	to = io.MultiWriter(to, hash)
	var have, asked int64
	for patience := firstResend; have < of.BaseSize; {
		for ; asked < min(of.BaseSize, have+fetchWindow*protocol.ChunkSize); asked += protocol.ChunkSize {
			d.send(fetchTopic, Encode(&protocol.Chunk{Run: of.Run, Offset: asked}))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(patience):
			asked, patience = have, min(2*patience, lastResend)
		case part := <-d.chunks:
			if part.Run != of.Run || part.Offset != have {
				continue
			}
			if _, err := to.Write(part.Bytes); err != nil {
				return err
			}
			have += int64(len(part.Bytes))
		}
	}
	if !bytes.Equal(hash.Sum(nil), of.BaseHash) {
		return errors.New("the base that came does not have the hash that the master gave")
	}
	return nil
}

// Fetched counts the chunks that have come. On a slow network they are signs of life, for welcomes wait behind them.
func (d *Door) Fetched() int64 { return d.fetched.Load() }

// Close sends what is left to send, and disconnects.
func (d *Door) Close() {
	_ = d.wire.conn.FlushTimeout(200 * time.Millisecond) // The master notices a silent departure too.
	d.wire.conn.Close()
}
