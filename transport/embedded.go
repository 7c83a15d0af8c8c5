package transport

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// An incarnation logs in under its ID, and a joiner under a random name with this prefix.
const masterUser, joinerPrefix = "master", "joiner-"

func (s *Server) embed(listen string) error {
	listen = cmp.Or(listen, "127.0.0.1:0")
	address, err := net.ResolveTCPAddr("tcp", listen)
	if err != nil {
		return fmt.Errorf("cannot listen on %s: %w", listen, err)
	}
	host, _, _ := net.SplitHostPort(address.String())
	options := serverOptions(cmp.Or(host, "0.0.0.0"), address.Port, s.rightsOf)
	if s.token != "" {
		if options.TLSConfig, err = serverTLS(s.token); err != nil {
			return err
		}
		options.TLSHandshakeFirst, s.Route.Pin = true, pinOf(s.token)
	}
	if s.embedded, err = server.NewServer(options); err != nil {
		return fmt.Errorf("making the NATS server: %w", err)
	}
	s.embedded.Start()
	bound, ok := s.embedded.Addr().(*net.TCPAddr)
	if !ok {
		return fmt.Errorf("cannot listen on %s: %w", listen, listenFault(address))
	}
	near := *bound
	if near.IP.IsUnspecified() {
		near.IP = net.IPv4(127, 0, 0, 1)
	}
	s.Route.Address = near.String()
	return nil
}

// serverOptions takes port 0 for any.
func serverOptions(host string, port int, rightsOf authority) *server.Options {
	return &server.Options{
		Host: host, Port: cmp.Or(port, server.RANDOM_PORT), CustomClientAuthentication: rightsOf,
		NoSigs: true, NoLog: true, NoSystemAccount: true,
		// A subscriber that stops reading loses frames, and holds up nobody.
		NoFastProducerStall: true,
		// A machine with many more incarnations than cores is slow to say hello and to read.
		AuthTimeout: 60, TLSTimeout: 60, WriteDeadline: time.Minute,
	}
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

// authority checks the passwords at an embedded server, and confines each client to its own subjects. A stranger has no key.
type authority func(user string) (key, *server.Permissions)

func (a authority) Check(client server.ClientAuthentication) bool {
	login := client.GetOpts()
	k, permissions := a(login.Username)
	if k == nil || !k.hasPassword(login.Password) {
		return false
	}
	client.RegisterUser(&server.User{Username: login.Username, Permissions: permissions})
	return true
}

func allow(subjects ...string) *server.SubjectPermission {
	return &server.SubjectPermission{Allow: subjects}
}

func (s *Server) rightsOf(user string) (key, *server.Permissions) {
	if user == masterUser {
		return s.secret, nil
	}
	if id, ok := parseID(user); ok {
		return s.Ticket(id).LinkKey, &server.Permissions{
			Publish:   allow(s.subjects.link(upTopic, id)),
			Subscribe: allow(s.subjects.link(downTopic, id), s.subjects.of(shareTopic, "*")),
		}
	}
	// A wildcard in the name would open the subjects of other joiners.
	if name, ok := strings.CutPrefix(user, joinerPrefix); ok && s.token != "" && name != "" && !strings.ContainsAny(name, ".*> \t\r\n") {
		door := joiningSubjects(s.token)
		return keyOf(s.token, "door"), &server.Permissions{
			Publish:   allow(door.of(rollTopic, name), door.of(fetchTopic, name), s.subjects.of(upTopic, relayPrefix+name)),
			Subscribe: allow(door.of(welcomeTopic, name), door.of(chunkTopic, name), s.subjects.of(shareTopic, "*")),
		}
	}
	return nil, nil
}
