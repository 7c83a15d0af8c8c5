package transport

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/lasolve/lasolve/transport/protocol"
)

// An incarnation logs in under its ID, and a joiner under a random name with this prefix.
const masterUser, joinerPrefix = "master", "joiner-"

var loopback = net.IPv4(127, 0, 0, 1)

func (s *Server) embed(listen string) error {
	listen = cmp.Or(listen, "127.0.0.1:0")
	address, err := net.ResolveTCPAddr("tcp", listen)
	if err == nil {
		s.embedded, address, err = startEmbedded(address, s.token, s.rightsOf)
	}
	if err != nil {
		return fmt.Errorf("cannot listen on %s: %w", listen, err)
	}
	if address.IP.IsUnspecified() {
		address.IP = loopback
	}
	if s.token != "" {
		s.Route.Pin = pinOf(s.token)
	}
	s.Route.Address = address.String()
	return nil
}

// startEmbedded starts a NATS server, and returns the address that it has bound. With a token it speaks only TLS.
func startEmbedded(address *net.TCPAddr, token protocol.Token, rightsOf authority) (_ *server.Server, _ *net.TCPAddr, err error) {
	host, _, _ := net.SplitHostPort(address.String())
	options := &server.Options{
		Host: cmp.Or(host, "0.0.0.0"), Port: cmp.Or(address.Port, server.RANDOM_PORT), CustomClientAuthentication: rightsOf,
		NoSigs: true, NoLog: true, NoSystemAccount: true, TLSHandshakeFirst: token != "",
		// A subscriber that stops reading loses frames, and holds up nobody.
		NoFastProducerStall: true,
		// A machine with many more incarnations than cores is slow to log in and to read.
		AuthTimeout: 60, TLSTimeout: 60, WriteDeadline: time.Minute,
	}
	if token != "" {
		if options.TLSConfig, err = serverTLS(token); err != nil {
			return nil, nil, err
		}
	}
	embedded, err := server.NewServer(options)
	if err != nil {
		return nil, nil, err
	}
	embedded.Start()
	bound, ok := embedded.Addr().(*net.TCPAddr)
	if !ok {
		go embedded.Shutdown()
		return nil, nil, listenFault(address)
	}
	return embedded, new(*bound), nil
}

// listenFault finds the cause, which the server tells only its log.
func listenFault(address *net.TCPAddr) error {
	listener, err := net.ListenTCP("tcp", address)
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		return cause.Err
	} else if err != nil {
		return err
	}
	return errors.Join(errors.New("the address was busy a moment ago"), listener.Close())
}

// authority checks the passwords at an embedded server, and confines each client to its own subjects. An unknown user has no key.
type authority func(user string) (key, rights)

func (a authority) Check(client server.ClientAuthentication) bool {
	login := client.GetOpts()
	k, r := a(login.Username)
	if k == nil || !k.hasPassword(login.Password) {
		return false
	}
	client.RegisterUser(&server.User{Username: login.Username, Permissions: &server.Permissions{
		Publish: &server.SubjectPermission{Allow: r.publish}, Subscribe: &server.SubjectPermission{Allow: r.subscribe},
	}})
	return true
}

func (s *Server) rightsOf(user string) (key, rights) {
	if user == masterUser {
		return s.secret, allRights
	}
	if id, ok := parseID(user); ok {
		return s.Credentials(id).LinkKey, incarnationRights(s.subjects, id, "*")
	}
	// A wildcard in the name would open the subjects of other joiners.
	if name, ok := strings.CutPrefix(user, joinerPrefix); ok && s.token != "" && name != "" && !strings.ContainsAny(name, ".*> \t\r\n") {
		relay := rights{publish: []string{s.subjects.of(upTopic, relayPrefix+name)}, subscribe: []string{s.subjects.of(shareTopic, "*")}}
		return joinKey(s.token), joinerRights(s.token, name).and(relay)
	}
	return nil, rights{}
}
