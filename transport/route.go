package transport

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/lasolve/lasolve/transport/protocol"
)

// dial connects. The user and its key count only at the master's own server.
func dial(r protocol.Route, user string, k key, more ...nats.Option) (wire, error) {
	return dialWith(r, &health{}, user, k, more...)
}

func dialWith(r protocol.Route, h *health, user string, k key, more ...nats.Option) (wire, error) {
	// A machine with many more incarnations than cores is slow to log in.
	options := append(h.handlers(), nats.Name("lasolve"), nats.Timeout(time.Minute))
	switch {
	case r.Address == "":
		return wire{}, refusal{errors.New("there is no address")}
	case r.Shared != nil:
		shared, err := loginOptions(r.Shared)
		if err != nil {
			return wire{}, refusal{err}
		}
		options, more = append(options, shared...), append(more, keepCloseReason)
	case r.Pin != nil:
		options = append(options, nats.Secure(pinnedTLS(r.Pin)), nats.TLSHandshakeFirst())
		fallthrough
	default:
		options = append(options, nats.UserInfo(user, k.password()), nats.NoReconnect())
	}
	conn, err := connect(r, append(options, more...))
	if cause, ok := errors.AsType[refusal](err); ok {
		err = cause
	} else if errors.Is(err, nats.ErrNoServers) {
		err = errors.New("nothing listens there")
	} else if r.Shared != nil {
		err = explain(err)
		if silent, ok := errors.AsType[*net.OpError](err); ok && silent.Op == "read" && silent.Timeout() && !r.Shared.TLSFirst {
			err = fmt.Errorf("%w; a server with handshake_first needs -nats-tls-first", err)
		}
	}
	return wire{conn, r.Shared != nil, h}, err
}

// connect takes a user without a password for a token, as the nats command does, and for a name if that is refused.
func connect(r protocol.Route, options []nats.Option) (*nats.Conn, error) {
	if login := r.Shared; login != nil && login.User != "" && login.Password == "" {
		conn, err := nats.Connect(r.Address, append(options, nats.UserInfo("", ""), nats.Token(login.User))...)
		if !errors.Is(err, nats.ErrAuthorization) {
			return conn, err
		}
	}
	return nats.Connect(r.Address, options...)
}

func loginOptions(m *protocol.NATSLogin) ([]nats.Option, error) {
	// A server that dies or hangs is left for another before the master gives up on anyone.
	options := []nats.Option{
		nats.Timeout(3 * time.Second), nats.MaxReconnects(-1), nats.ReconnectBufSize(-1),
		nats.ReconnectWait(200 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(3 * time.Second), nats.ReconnectOnFlusherError(),
		nats.UserInfo(m.User, m.Password), nats.Token(m.Token),
	}
	if m.JWT != nil || m.Seed != nil {
		login, err := signedLogin(m)
		if err != nil {
			return nil, err
		}
		options = append(options, login)
	}
	if m.TLSFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	if m.CA == nil && m.Cert == nil {
		return options, nil
	}
	config, err := loginTLS(m)
	return append(options, nats.Secure(config)), err
}

// signedLogin logs in with a JWT, or with an NKey alone.
func signedLogin(m *protocol.NATSLogin) (nats.Option, error) {
	// A bearer JWT comes without a seed, and needs no signature.
	sign := func([]byte) ([]byte, error) { return nil, nil }
	if m.Seed != nil {
		pair, err := nkeys.ParseDecoratedUserNKey(m.Seed)
		if err != nil {
			return nil, fmt.Errorf("the seed in the credentials: %w", err)
		}
		if m.JWT == nil {
			public, err := pair.PublicKey()
			return nats.Nkey(public, pair.Sign), err
		}
		sign = pair.Sign
	}
	jwt, err := nkeys.ParseDecoratedJWT(m.JWT)
	if err != nil || strings.Count(jwt, ".") != 2 {
		return nil, errors.New("the credentials hold no JWT; a seed alone goes with -nats-nkey")
	}
	return nats.UserJWT(func() (string, error) { return strings.TrimSpace(jwt), nil }, sign), nil
}

func loginTLS(m *protocol.NATSLogin) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if m.CA != nil {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(m.CA) {
			return nil, errors.New("the CA file holds no PEM certificate")
		}
	}
	if m.Cert != nil {
		pair, err := tls.X509KeyPair(m.Cert, m.Key)
		if err != nil {
			return nil, fmt.Errorf("the client certificate: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
