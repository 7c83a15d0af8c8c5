package transport

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// subjects is a prefix: lasolve.RUN. for a run's incarnations, and lasolve.JOIN. for its joiners. JOIN derives from the token.
type subjects string

func subjectsOf(name string) subjects { return subjects("lasolve." + name + ".") }

func (s subjects) of(topic, last string) string { return string(s) + topic + "." + last }

func (s subjects) link(topic string, id protocol.ID) string { return s.of(topic, idText(id)) }

func (s subjects) share(tag tree.Position) string { return s.of(shareTopic, tag.String()) }

// The topics of incarnations end in an ID or a tag, and those of joiners in the joiner's name.
const (
	upTopic, downTopic, shareTopic, absentTopic = "up", "down", "share", "absent"

	requestTopic, replyTopic, fetchTopic, chunkTopic = "request", "reply", "fetch", "chunk"
)

func lastPart(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }

func idText(id protocol.ID) string { return strconv.FormatUint(uint64(id), 10) }

func parseID(text string) (protocol.ID, bool) {
	id, err := strconv.ParseUint(text, 10, 32)
	return protocol.ID(id), err == nil && id > 0
}

// wire is a connection to NATS. On a server that is not the master's own, it seals
// every frame, so that the server and its other users can neither read nor forge one.
type wire struct {
	conn   *nats.Conn
	sealed bool
	health *health
}

// publish fails only if the connection is of no more use. Other faults lose the frame.
func (w wire) publish(subject string, k key, frame []byte) error {
	return w.publishSealed(subject, w.seal(subject, k, frame))
}

func (w wire) publishSealed(subject string, sealed []byte) error {
	if errors.Is(w.conn.Publish(subject, sealed), nats.ErrMaxPayload) {
		// The connection may have moved to a server with a lower limit.
		if err := w.checkPayload(); err != nil {
			w.health.fail(err)
		}
	}
	return w.err()
}

func (w wire) seal(subject string, k key, frame []byte) []byte {
	if !w.sealed {
		return frame
	}
	return k.cipher().Seal(nil, nil, frame, []byte(subject))
}

// open returns the frame of a message, or nil if it has none.
func (w wire) open(m *nats.Msg, k key) []byte {
	if len(m.Data) == 0 {
		return nil
	}
	if !w.sealed {
		return m.Data
	}
	frame, _ := k.cipher().Open(nil, nil, m.Data, []byte(m.Subject))
	return frame
}

// err says why the connection is of no more use, if that is so.
func (w wire) err() error {
	if err := w.health.err(); err != nil || !w.conn.IsClosed() {
		return err
	}
	return w.health.whyClosed(w.conn)
}

// listen subscribes, and waits until the server has taken the subscriptions.
func (w wire) listen(handlers map[string]nats.MsgHandler) error {
	for subject, handler := range handlers {
		if _, err := w.conn.Subscribe(subject, handler); err != nil {
			return cmp.Or(w.err(), err)
		}
	}
	return w.flush()
}

// flush waits until the server has dealt with all that was sent, and returns its refusal of any of it.
func (w wire) flush() error {
	err := w.conn.Flush()
	// The handlers may not have run yet.
	if last := explain(w.conn.LastError()); Refused(last) {
		return last
	}
	return cmp.Or(w.err(), err)
}

// waitAtMost runs work, and leaves it running if it takes longer than limit.
func waitAtMost(limit time.Duration, work func()) {
	ctx, done := context.WithTimeout(context.Background(), limit)
	go func() {
		defer done()
		work()
	}()
	<-ctx.Done()
}

// offer sends on a channel unless it is full.
func offer[T any](to chan<- T, value T) {
	select {
	case to <- value:
	default:
	}
}
