package transport

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

// refusal is a fault that trying again does not cure.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// ErrFull is in the refusal of a NATS server that takes no more connections.
var ErrFull = errors.New("a run needs a connection for the master, each joiner and each incarnation")

// Refused reports whether err comes from a wrong token, credential or protocol version,
// or from a NATS server's permissions or limits.
func Refused(err error) bool {
	_, refused := errors.AsType[refusal](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return refused || untrusted || errors.Is(err, protocol.ErrVersion) || errors.Is(err, nats.ErrAuthorization)
}

// remedies has the way out of each refusal. Most of them have no error value in nats.go, only the server's words.
var remedies = []struct {
	words  []string
	remedy error
}{
	{[]string{"permissions violation"}, errors.New("a run needs the right to publish and subscribe on lasolve.>")},
	{[]string{"maximum subscriptions"}, fmt.Errorf("a run needs %d on each connection", leastSubscriptions)},
	{[]string{"maximum payload"}, fmt.Errorf("a run needs a max_payload of %d bytes", leastPayload)},
	{[]string{"maximum control line"}, errors.New("raise the server's max_control_line")},
	{[]string{"maximum connections", "maximum account active connections"}, ErrFull},
	{[]string{"authentication expired", "authentication revoked"}, errors.New("get new credentials")},
	{
		[]string{"authorization violation", "failed account registration", "nkeys not supported"},
		errors.New("check NATS_USER and NATS_PASSWORD, NATS_TOKEN, -nats-creds or -nats-nkey"),
	},
	{[]string{"remote error: tls"}, errors.New("check -nats-cert and -nats-key")},
	{[]string{"failed to verify certificate"}, errors.New("check -nats-ca, and the host name in the URL")},
	{[]string{"secure connection not available"}, errors.New("the server has no TLS, which tls://, -nats-ca, -nats-cert and -nats-tls-first ask for")},
}

// explain makes a refusal of a shared server's error, if it is one, and adds the way out.
func explain(err error) error {
	if _, done := errors.AsType[refusal](err); done || err == nil {
		return err
	}
	// The server's plain text has come where TLS was to begin.
	if plain, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		switch string(plain.RecordHeader[:4]) {
		case "-ERR":
			return refusal{fmt.Errorf("the server refuses before TLS begins, as it does when its maximum connections are exceeded; %w", ErrFull)}
		case "INFO":
			return refusal{errors.New("the server greets before TLS begins; leave out -nats-tls-first")}
		}
	}
	said := strings.ToLower(err.Error())
	for _, r := range remedies {
		if slices.ContainsFunc(r.words, func(words string) bool { return strings.Contains(said, words) }) {
			return refusal{fmt.Errorf("%w; %w", err, r.remedy)}
		}
	}
	return err
}

// refusedFor is how long a lost connection may be refused again and again. Another
// server of the cluster may take it meanwhile, and a full one may get room.
const refusedFor = 5 * time.Second

// health collects what nats.go tells only its handlers about a connection.
type health struct {
	// failed, if set, is called once the connection is of no more use.
	failed func(error)
	// atLimit, if set, hears of a subscription too many, which then is no failure.
	atLimit func()

	mutex sync.Mutex
	fault error
	// rejected is the first refusal of the login since it was last accepted. That one tells the most:
	// a server that has said "revoked" goes on to say "authorization violation".
	rejected   error
	rejectedAt time.Time
}

func (h *health) handlers() []nats.Option {
	return []nats.Option{
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			switch tooMany := errors.Is(err, nats.ErrMaxSubscriptionsExceeded); {
			case tooMany && h.atLimit != nil:
				h.atLimit()
			case tooMany || errors.Is(err, nats.ErrPermissionViolation):
				h.fail(explain(err))
			default:
				h.reject(err)
			}
		}),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { h.reject(err) }),
		nats.ReconnectHandler(func(*nats.Conn) {
			h.mutex.Lock()
			defer h.mutex.Unlock()
			h.rejected = nil
		}),
		nats.ClosedHandler(func(conn *nats.Conn) { h.fail(h.whyClosed(conn)) }),
	}
}

// reject notes a refusal that a new connection may overcome, as it does when a login is renewed at each one.
func (h *health) reject(err error) {
	err = explain(err)
	if !Refused(err) {
		return
	}
	h.mutex.Lock()
	if h.rejected == nil {
		h.rejected, h.rejectedAt = err, time.Now()
	}
	first, since := h.rejected, h.rejectedAt
	h.mutex.Unlock()
	if time.Since(since) >= refusedFor {
		h.fail(first)
	}
}

func (h *health) fail(err error) {
	h.mutex.Lock()
	first := h.fault == nil
	h.fault = cmp.Or(h.fault, err)
	h.mutex.Unlock()
	if first && h.failed != nil {
		h.failed(err)
	}
}

func (h *health) err() error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.fault
}

var errClosed = errors.New("the connection is closed")

func (h *health) whyClosed(conn *nats.Conn) error {
	cause := explain(conn.LastError())
	h.mutex.Lock()
	defer h.mutex.Unlock()
	switch {
	case Refused(cause):
		return cmp.Or(h.rejected, cause)
	case cause != nil && strings.HasPrefix(cause.Error(), "nats: "):
		return fmt.Errorf("%w (%w)", errClosed, cause)
	}
	return errClosed
}
