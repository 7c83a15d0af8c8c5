package transport

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

// ServeJoiners calls handle with each request, from another goroutine, and serves base to the joiners.
func (s *Server) ServeJoiners(handle func(joiner string, request *protocol.JoinRequest), base io.ReaderAt) error {
	joining, k := joiningSubjects(s.token), joinKey(s.token)
	return s.wire.listen(map[string]nats.MsgHandler{
		joining.of(requestTopic, "*"): func(m *nats.Msg) {
			var request protocol.JoinRequest
			switch err := protocol.Decode(s.wire.open(m, k), &request, 0); {
			case errors.Is(err, protocol.ErrVersion):
				s.Reply(lastPart(m.Subject), &protocol.JoinReply{}) // The frame tells the joiner of this version.
			case err == nil && (request.Run == "" || request.Run == s.Run):
				handle(lastPart(m.Subject), &request)
			}
		},
		joining.of(fetchTopic, "*"): func(m *nats.Msg) {
			var part protocol.Chunk
			if protocol.Decode(s.wire.open(m, k), &part, 0) != nil || part.Run != s.Run {
				return
			}
			part.Bytes = make([]byte, protocol.ChunkSize)
			if size, _ := base.ReadAt(part.Bytes, part.Offset); size > 0 {
				part.Bytes = part.Bytes[:size]
				_ = s.wire.publish(joining.of(chunkTopic, lastPart(m.Subject)), k, protocol.Encode(&part)) // The joiner asks again.
			}
		},
	})
}

// Reply answers a joiner.
func (s *Server) Reply(joiner string, reply *protocol.JoinReply) {
	_ = s.wire.publish(joiningSubjects(s.token).of(replyTopic, joiner), joinKey(s.token), protocol.Encode(reply)) // A lost reply does no harm, since the joiner repeats its request.
}

// JoinClient is a joiner's end.
type JoinClient struct {
	Replies <-chan *protocol.JoinReply
	// Failed delivers why the connection is of no more use.
	Failed <-chan error
	// Route is the way for the joiner's incarnations.
	Route protocol.Route

	wire     wire
	subjects subjects
	name     string
	token    protocol.Token
	key      key
	// requests are sent by a goroutine, since a write blocks once a relay's offers have filled the connection to a master that is cut off.
	requests chan []byte
	sending  sync.WaitGroup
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

// DialMaster connects to the server at which a master with the token is expected.
func DialMaster(route protocol.Route, token protocol.Token, timeout time.Duration) (_ *JoinClient, err error) {
	if route.Shared == nil {
		route.Pin = pinOf(token)
	}
	replies, failed := make(chan *protocol.JoinReply, 16), make(chan error, 1)
	c := &JoinClient{
		Replies: replies, Failed: failed, Route: route,
		subjects: joiningSubjects(token), name: rand.Text(), token: token, key: joinKey(token),
		requests: make(chan []byte, 16), chunks: make(chan protocol.Chunk, 2*fetchWindow),
	}
	options := []nats.Option{nats.Timeout(timeout)}
	if route.Shared == nil {
		options = append(options, nats.FlusherTimeout(longestWrite))
	}
	c.wire, err = dialWith(route, &health{failed: func(err error) { offer(failed, err) }}, joinerPrefix+c.name, c.key, options...)
	if err != nil {
		return nil, err
	}
	if route.Shared != nil {
		incarnation, joiner := sampleRights(token)
		if err := c.wire.tryRights(joiner.and(incarnation)); err != nil {
			c.Close()
			return nil, err
		}
	}
	err = c.wire.listen(map[string]nats.MsgHandler{
		c.subjects.of(replyTopic, c.name): func(m *nats.Msg) {
			var reply protocol.JoinReply
			if err := protocol.Decode(c.wire.open(m, c.key), &reply, 0); err == nil {
				offer(replies, &reply)
			} else if errors.Is(err, protocol.ErrVersion) {
				offer(failed, err)
			}
		},
		c.subjects.of(chunkTopic, c.name): func(m *nats.Msg) {
			var part protocol.Chunk
			if protocol.Decode(c.wire.open(m, c.key), &part, 0) == nil {
				c.fetched.Add(1)
				offer(c.chunks, part)
			}
		},
	})
	if err != nil {
		c.Close()
		return nil, err
	}
	c.sending.Go(func() {
		for frame := range c.requests {
			c.send(requestTopic, frame)
		}
	})
	return c, nil
}

// Request sends a request without waiting. It may be lost.
func (c *JoinClient) Request(request *protocol.JoinRequest) {
	offer(c.requests, protocol.Encode(request))
}

func (c *JoinClient) send(topic string, frame []byte) {
	_ = c.wire.publish(c.subjects.of(topic, c.name), c.key, frame) // Failed tells of a connection that is of no more use.
}

// Fetch writes the base that a reply describes, and checks its hash.
func (c *JoinClient) Fetch(ctx context.Context, of *protocol.JoinReply, to io.Writer) error {
	hash := sha256.New()
	to = io.MultiWriter(to, hash)
	var have, asked int64
	for timeout := firstResend; have < of.BaseSize; {
		for ; asked < min(of.BaseSize, have+fetchWindow*protocol.ChunkSize); asked += protocol.ChunkSize {
			c.send(fetchTopic, protocol.Encode(&protocol.Chunk{Run: of.Run, Offset: asked}))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(timeout):
			asked, timeout = have, min(2*timeout, lastResend)
		case part := <-c.chunks:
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

// Fetched counts the chunks that have come. On a slow network they are signs of life, for replies wait behind them.
func (c *JoinClient) Fetched() int64 { return c.fetched.Load() }

// Close sends what is left to send, and disconnects. It does not wait long, since the master notices a silent departure too.
func (c *JoinClient) Close() {
	close(c.requests)
	waitAtMost(400*time.Millisecond, func() {
		c.sending.Wait()
		_ = c.wire.conn.FlushTimeout(200 * time.Millisecond)
		c.wire.conn.Close()
	})
}
