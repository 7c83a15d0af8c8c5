package transport

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"math/big"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func next[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(time.Minute):
		t.Fatal("nothing comes")
	}
	return value
}

func startServer(t *testing.T, config ServerConfig) *Server {
	config.Warn = func(string) {}
	s := must(StartServer(config))
	t.Cleanup(s.Close)
	return s
}

func invite(s *Server, id ID) Invitation {
	return Invitation{Route: s.Route, Run: s.Run, Ticket: s.Ticket(id)}
}

// join returns a client whose subscription the server has taken.
func join(t *testing.T, s *Server, id ID) *Client {
	client := must(Join(invite(s, id)))
	t.Cleanup(client.Close)
	check(t, client.wire.conn.Flush())
	return client
}

func startShared(t *testing.T, options *server.Options) string {
	options.Host, options.Port, options.NoLog, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true, true
	shared := must(server.NewServer(options))
	shared.Start()
	t.Cleanup(shared.Shutdown)
	return shared.ClientURL()
}

func TestBatchesReachOnlyTheNodesBelowTheirTag(t *testing.T) {
	shared := Route{Address: startShared(t, &server.Options{}), Shared: &Credentials{}}
	for _, config := range []ServerConfig{{}, {Token: NewToken()}, {Route: shared}} {
		s := startServer(t, config)
		client := join(t, s, 1)
		left, right := tree.Position("").Child(0), tree.Position("").Child(1)
		check(t, client.Follow(left.Child(0), true), client.Follow(right, true), client.Send([]byte("here")))
		if p := next(t, s.Inbox); p.Peer != 1 || string(p.Frame) != "here" {
			t.Fatalf("the master got %+v", p)
		}
		expect := func(want ...string) {
			for _, p := range []Packet{{Tag: ""}, {Tag: left}, {Tag: right}, {Tag: right.Child(0)}, {Peer: 2}, {Peer: 1, Tag: left}} {
				p.Frame = []byte(p.Tag.String())
				check(t, s.Send(p))
			}
			var got []string
			for done := false; !done; {
				packets := client.Receive(time.Minute)
				done = len(packets) == 0 || packets[len(packets)-1].Peer == 1
				for _, p := range packets {
					got = append(got, string(p.Frame))
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		expect("root", "root-1", "root-0")
		check(t, client.Follow(right, false), client.wire.conn.Flush())
		expect("root-0")
		s.Probe(1)
		if s.Probe(2); next(t, s.Absent) != 2 {
			t.Error("an incarnation that is there counts as absent")
		}
	}
}

func TestEachClientHasOnlyItsOwnSubjects(t *testing.T) {
	token := NewToken()
	s := startServer(t, ServerConfig{Token: token})
	borrowed := invite(s, 2)
	borrowed.Ticket.ID = 1
	if _, err := Join(borrowed); !Refused(err) {
		t.Errorf("the ticket of one incarnation serves for another: %v", err)
	}
	for _, user := range []string{masterUser, "1", joinerPrefix + "*", joinerPrefix + ">"} {
		if _, err := dial(s.Route, user, keyOf(token, "door")); !Refused(err) {
			t.Errorf("the token logs in as %s: %v", user, err)
		}
	}
	if _, err := dial(Route{Address: s.Route.Address}, "1", s.Ticket(1).LinkKey, nats.Timeout(200*time.Millisecond)); err == nil {
		t.Error("the server takes a client without TLS")
	}
	door := must(Knock(s.Route, token, time.Minute))
	defer door.Close()
	foreign := []string{
		">", s.subjects.link(upTopic, 2), s.subjects.link(downTopic, 2), s.subjects.link(absentTopic, 2),
		joiningSubjects(token).of(welcomeTopic, "other"), joiningSubjects(token).of(rollTopic, "other"),
	}
	for _, conn := range []*nats.Conn{join(t, s, 1).wire.conn, door.wire.conn} {
		denied := func(action, subject string, err error) {
			check(t, err, conn.Flush())
			if err := conn.LastError(); err == nil || !strings.Contains(err.Error(), action+` to "`+subject+`"`) {
				t.Errorf("%s to %s: %v", action, subject, err)
			}
		}
		for _, subject := range foreign {
			_, err := conn.SubscribeSync(subject)
			denied("Subscription", subject, err)
		}
		for _, subject := range append(foreign[1:], s.subjects.share("")) {
			denied("Publish", subject, conn.Publish(subject, []byte("x")))
		}
	}
}

func TestTLSDoesNotGoThroughThePipeThatIsImpatientWithIt(t *testing.T) {
	if network := startServer(t, ServerConfig{Token: NewToken()}).wire.conn.ConnectedAddr(); !strings.HasPrefix(network, "127.0.0.1:") {
		t.Errorf("the master is connected to %s", network)
	}
}

func TestOnlyTheTokenOpensTheDoor(t *testing.T) {
	_, err := Knock(startServer(t, ServerConfig{Token: NewToken()}).Route, NewToken(), time.Minute)
	if !Refused(err) || !strings.Contains(err.Error(), "token") {
		t.Errorf("a wrong token: %v", err)
	}
	if _, err := dial(startServer(t, ServerConfig{}).Route, joinerPrefix+"a", keyOf(Token(""), "door")); !Refused(err) {
		t.Errorf("a run without a token: %v", err)
	}
}

// Token files outlive builds, and a joiner of any version must get far enough to learn of the master's.
func TestATokenKeepsItsMeaning(t *testing.T) {
	token := Token("lasolve1-AAAAAAAAAAAAAAAAAAAAAAAAAA")
	got := string(joiningSubjects(token)) + key(pinOf(token)).password()[:16] + "." + keyOf(token, "door").password()[:16]
	if want := "lasolve.cfc59b68a513d3e4406d6c52.c0d46a7226b10004.65f51edc2e68bab9"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// lossyBase fails its third read, as a lost request or chunk would.
type lossyBase struct {
	content []byte
	reads   int
}

func (b *lossyBase) ReadAt(p []byte, offset int64) (int, error) {
	if b.reads++; b.reads == 3 {
		return 0, errors.New("lost")
	}
	return bytes.NewReader(b.content).ReadAt(p, offset)
}

func TestTheBaseComesWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	token, base := NewToken(), make([]byte, (fetchWindow+2)*protocol.ChunkSize+5)
	must(rand.Read(base))
	s, hash := startServer(t, ServerConfig{Token: token}), sha256.Sum256(base)
	check(t, s.OpenDoor(func(string, *Roll) {}, &lossyBase{content: base}))
	door := must(Knock(s.Route, token, time.Minute))
	defer door.Close()
	welcome := &Welcome{Run: s.Run, BaseHash: hash[:], BaseSize: int64(len(base))}
	var got bytes.Buffer
	if check(t, door.Fetch(t.Context(), welcome, &got)); !bytes.Equal(got.Bytes(), base) {
		t.Error("the base has changed on its way")
	}
	hash[0]++
	if err := door.Fetch(t.Context(), welcome, &got); err == nil || !strings.Contains(err.Error(), "hash") {
		t.Errorf("a base with another hash: %v", err)
	}
}

func TestAnotherVersionIsToldOfThisOne(t *testing.T) {
	token := NewToken()
	s := startServer(t, ServerConfig{Token: token})
	check(t, s.OpenDoor(func(string, *Roll) { t.Error("a roll of another version is heard") }, nil))
	door := must(Knock(s.Route, token, time.Minute))
	defer door.Close()
	check(t, door.wire.publish(door.subjects.of(rollTopic, door.name), door.key, foreignFrame))
	next(t, door.Welcomes)
}

// StartForeignMaster answers each roll as a master of another protocol version would.
func StartForeignMaster(t *testing.T, token Token) string {
	s := startServer(t, ServerConfig{Token: token})
	check(t, s.OpenDoor(func(joiner string, _ *Roll) {
		_ = s.wire.publish(joiningSubjects(token).of(welcomeTopic, joiner), nil, foreignFrame)
	}, nil))
	return s.Route.Address
}

// deafConn stops reading once it is told to.
type deafConn struct {
	net.Conn
	deaf, done chan struct{}
}

func (c *deafConn) Dial(network, address string) (_ net.Conn, err error) {
	c.Conn, err = net.Dial(network, address)
	return c, err
}

func (c *deafConn) Read(p []byte) (int, error) {
	select {
	case <-c.deaf:
		<-c.done
	default:
	}
	return c.Conn.Read(p)
}

func TestAStuckSubscriberHoldsUpNobody(t *testing.T) {
	s, conn := startServer(t, ServerConfig{}), &deafConn{deaf: make(chan struct{}), done: make(chan struct{})}
	stuck := must(dial(s.Route, "1", s.Ticket(1).LinkKey, nats.SetCustomDialer(conn)))
	defer stuck.conn.Close()
	defer close(conn.done)
	check(t, stuck.listen(map[string]nats.MsgHandler{s.subjects.share(""): func(*nats.Msg) {}}))
	close(conn.deaf)
	healthy := join(t, s, 2)
	check(t, healthy.Follow("", true), healthy.wire.conn.Flush())
	// This is more than the server keeps for one subscriber.
	for sent, frame := 0, make([]byte, protocol.ChunkSize); sent < 96<<20; sent += len(frame) {
		if check(t, s.Send(Packet{Frame: frame})); len(healthy.Receive(30*time.Second)) != 1 {
			t.Fatalf("nothing comes after %d bytes", sent)
		}
	}
	if stalls := must(s.embedded.Varz(nil)).StalledClients; stalls > 0 {
		t.Errorf("the master was stalled %d times", stalls)
	}
}

func TestASharedServerSeesAndMixesNothing(t *testing.T) {
	route, token := Route{Address: startShared(t, &server.Options{}), Shared: &Credentials{}}, NewToken()
	first, second := startServer(t, ServerConfig{Route: route, Token: token}), startServer(t, ServerConfig{Route: route, Token: token})
	other := must(nats.Connect(route.Address))
	defer other.Close()
	seen := must(other.SubscribeSync(">"))
	check(t, other.Flush(), join(t, first, 1).Send([]byte("the first's")), join(t, second, 1).Send([]byte("the second's")))
	if a, b := next(t, first.Inbox), next(t, second.Inbox); string(a.Frame) != "the first's" || string(b.Frame) != "the second's" {
		t.Errorf("the masters got %q and %q", a.Frame, b.Frame)
	}
	for range 2 {
		m := must(seen.NextMsg(time.Minute))
		if bytes.Contains(m.Data, []byte("the ")) {
			t.Error("another user of the server can read a frame")
		}
		check(t, other.Publish(first.subjects.link(upTopic, 2), m.Data), other.Publish(first.subjects.link(upTopic, 1), []byte("plain")))
	}
	check(t, other.Flush(), join(t, first, 3).Send([]byte("last")))
	if p := next(t, first.Inbox); p.Peer != 3 {
		t.Errorf("a frame without the right seal is taken: %+v", p)
	}
}

func selfSigned() (certificate, private []byte) {
	public, signer, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, signer))}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(signer))})
}

type login struct {
	options     *server.Options
	right, fake Credentials
}

// operatorLogin is a server that takes credentials files.
func operatorLogin(t *testing.T) login {
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	accounts, name := &server.MemAccResolver{}, must(account.PublicKey())
	check(t, accounts.Store(name, must(jwt.NewAccountClaims(name).Encode(operator))))
	signedBy := func(signer nkeys.KeyPair) Credentials {
		return Credentials{Creds: must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(signer)), must(user.Seed())))}
	}
	options := &server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: accounts}
	return login{options, signedBy(account), signedBy(must(nkeys.CreateAccount()))}
}

func TestCredentialsOfASharedServer(t *testing.T) {
	user, stranger := must(nkeys.CreateUser()), must(nkeys.CreateUser())
	cert, private := selfSigned()
	otherCert, _ := selfSigned()
	mutual := &tls.Config{Certificates: []tls.Certificate{must(tls.X509KeyPair(cert, private))}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
	mutual.ClientCAs.AppendCertsFromPEM(cert)
	confined := &server.Permissions{Subscribe: &server.SubjectPermission{Allow: []string{"other"}}}
	for name, c := range map[string]login{
		"password":    {&server.Options{Username: "u", Password: "p"}, Credentials{User: "u", Password: "p"}, Credentials{User: "u", Password: "q"}},
		"token":       {&server.Options{Authorization: "t"}, Credentials{Token: "t"}, Credentials{}},
		"nkey":        {&server.Options{Nkeys: []*server.NkeyUser{{Nkey: must(user.PublicKey())}}}, Credentials{NKey: must(user.Seed())}, Credentials{NKey: must(stranger.Seed())}},
		"tls":         {&server.Options{TLSConfig: mutual, TLSTimeout: 60}, Credentials{CA: cert, Cert: cert, Key: private}, Credentials{CA: otherCert}},
		"tls first":   {&server.Options{TLSConfig: mutual, TLSTimeout: 60, TLSHandshakeFirst: true}, Credentials{CA: cert, Cert: cert, Key: private, TLSFirst: true}, Credentials{CA: []byte("x")}},
		"permissions": {&server.Options{Users: []*server.User{{Username: "u"}, {Username: "v", Permissions: confined}}}, Credentials{User: "u"}, Credentials{User: "v"}},
		"creds":       operatorLogin(t),
	} {
		address := startShared(t, c.options)
		s := startServer(t, ServerConfig{Route: Route{Address: address, Shared: &c.right}})
		check(t, join(t, s, 1).Send([]byte("here")))
		next(t, s.Inbox)
		if _, err := Knock(Route{Address: address, Shared: &c.fake}, NewToken(), time.Minute); !Refused(err) {
			t.Errorf("%s: wrong credentials give %v", name, err)
		}
	}
}

// foreignFrame is the start of a frame of version 99, and five bytes in the place of its checksum.
var foreignFrame = []byte{99, 0, 0, 0, 0, 0}
