package transport

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Route is the way to a run's NATS server.
type Route struct {
	// Address is the master's HOST:PORT or, with Shared, NATS URLs between commas.
	Address string
	// Shared is set for a server that is not the master's own.
	Shared *Credentials
	// pin is the public key of a master that speaks TLS.
	pin []byte
}

func (r *Route) code(c *coder) {
	text(c, &r.Address)
	optional(c, &r.Shared, (*Credentials).code)
	blob(c, &r.pin)
}

// Credentials are for a NATS server that exists already. They hold the content
// of files and not their names, since other machines have no such files.
type Credentials struct {
	User, Password, Token string
	Creds, NKey           []byte
	CA, Cert, Key         []byte
	TLSFirst              bool
}

func (m *Credentials) code(c *coder) {
	for _, field := range []*string{&m.User, &m.Password, &m.Token} {
		text(c, field)
	}
	for _, field := range []*[]byte{&m.Creds, &m.NKey, &m.CA, &m.Cert, &m.Key} {
		blob(c, field)
	}
	c.flag(&m.TLSFirst)
}

// refusal is a fault that trying again does not cure.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// Refused reports whether err comes from a wrong token, credential or protocol version.
func Refused(err error) bool {
	_, refused := errors.AsType[refusal](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return refused || untrusted || errors.Is(err, errVersion) || errors.Is(err, nats.ErrAuthorization)
}

// dial connects. The user and its key count only at the master's own server.
func (r Route) dial(user string, k key, more ...nats.Option) (wire, error) {
	// A machine with many more incarnations than cores is slow to say hello.
	options := []nats.Option{nats.Name("lasolve"), nats.Timeout(time.Minute), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})}
	switch {
	case r.Address == "":
		return wire{}, refusal{errors.New("there is no address")}
	case r.Shared != nil:
		shared, err := r.Shared.options()
		if err != nil {
			return wire{}, refusal{err}
		}
		options = append(options, shared...)
	case r.pin != nil:
		options = append(options, nats.Secure(pinnedTLS(r.pin)), nats.TLSHandshakeFirst())
		fallthrough
	default:
		options = append(options, nats.UserInfo(user, k.password()), nats.NoReconnect())
	}
	conn, err := nats.Connect(r.Address, append(options, more...)...)
	if cause, ok := errors.AsType[refusal](err); ok {
		err = cause
	} else if errors.Is(err, nats.ErrNoServers) {
		err = errors.New("nothing listens there")
	}
	return wire{conn, r.Shared != nil}, err
}

func (m *Credentials) options() ([]nats.Option, error) {
	// A server that dies or hangs is left for another before the master gives up on anyone.
	options := []nats.Option{
		nats.Timeout(3 * time.Second), nats.MaxReconnects(-1), nats.ReconnectBufSize(-1),
		nats.ReconnectWait(200 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(3 * time.Second), nats.ReconnectOnFlusherError(),
		nats.UserInfo(m.User, m.Password), nats.Token(m.Token),
	}
	if m.Creds != nil {
		options = append(options, nats.UserCredentialBytes(m.Creds))
	}
	if m.NKey != nil {
		pair, err := nkeys.ParseDecoratedUserNKey(m.NKey)
		if err != nil {
			return nil, fmt.Errorf("the NKey file: %w", err)
		}
		public, err := pair.PublicKey()
		if err != nil {
			return nil, fmt.Errorf("the NKey file: %w", err)
		}
		options = append(options, nats.Nkey(public, pair.Sign))
	}
	if m.TLSFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	if m.CA == nil && m.Cert == nil {
		return options, nil
	}
	config, err := m.tls()
	return append(options, nats.Secure(config)), err
}

func (m *Credentials) tls() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if m.CA != nil {
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(m.CA) {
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
