// Package processes runs a master for real: it starts the NATS server and the
// incarnations' processes, lets other machines join, carries frames, and replaces
// processes that die or freeze. Join is the side of those other machines.
package processes

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/internal/drive/processes/basefile"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Config says where the incarnations come from.
type Config struct {
	Local
	// Listen and NATS, if one is set, replace the server on loopback.
	Listen string
	NATS   protocol.Route
	// Token, if set, is in the hands of users, so machines may join at any time.
	Token protocol.Token
	// JoinTimeout, if positive, is how long a run that machines may join goes on without any incarnation.
	JoinTimeout time.Duration
	// Hosts are started over ssh.
	Hosts []Host
	// BlockedThreads is how many threads the caller keeps waiting in a read.
	BlockedThreads int
	// Say prints ordinary messages, and Warn warnings. Any goroutine may call them.
	Say, Warn func(message string)
}

// joinable reports whether incarnations may come from elsewhere.
func (c *Config) joinable() bool { return c.Token != "" || len(c.Hosts) > 0 || c.Listen != "" }

// Cluster is a NATS server with its incarnations.
type Cluster struct {
	config Config
	server *transport.Server
	// input holds the formula as it was read, if that is searched.
	base, input *basefile.Base
	// relay is nil unless the server is a shared one.
	relay  *transport.Relay
	place  master.Place
	exits  chan *process
	woken  chan struct{}
	lastID atomic.Uint32
	// admission is nil unless the run is joinable.
	admission *admission
	launcher  launcher

	// These belong to the loop.
	members map[protocol.ID]*member
	hasBase bool
	// checkers says that the master checks the steps of joiners.
	checkers bool
	// overlapping is set while work goes on beside the loop.
	overlapping atomic.Bool
	clock
	// activeAt is when the run last had an incarnation, or a joiner that is about to start some.
	activeAt time.Duration
	// gaveUp says why the last local incarnation that died was not replaced.
	gaveUp error

	// mutex guards processes and closed, since Close may come at any time.
	mutex     sync.Mutex
	processes []*process
	closed    bool
	// The runtime had these settings before the first Step, unless they are 0.
	threadsBefore, gcPercentBefore int
}

var errEnded = errors.New("the run has ended")

// Start starts the server and the processes, which connect while the caller prepares the base.
func Start(config Config) (*Cluster, error) {
	token := config.Token
	if token == "" && config.joinable() {
		token = transport.NewToken()
	}
	server, err := transport.StartServer(transport.ServerConfig{
		Listen: config.Listen, Route: config.NATS, Token: token, Warn: config.Warn,
		IncarnationsLogIn: config.Count > 0 || len(config.Hosts) > 0, JoinersLogIn: len(config.Hosts) > 0,
	})
	if err != nil {
		return nil, err
	}
	c := &Cluster{
		config: config, server: server, base: basefile.New(), input: basefile.New(), place: master.Place{Machine: machine.Name(), Cores: machine.Cores()},
		exits: make(chan *process, config.Count), woken: make(chan struct{}, 1), members: map[protocol.ID]*member{},
	}
	if config.NATS.Shared != nil && config.Count > 1 {
		c.relay, err = server.StartRelay()
		if err == nil {
			go merge(c.relay)
		}
	}
	for started := 0; started < config.Count && err == nil; started++ {
		err = c.spawn(0)
	}
	if err == nil && config.joinable() {
		c.admission = newAdmission(c)
		err = server.ServeJoiners(c.admission.handle, c.base)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	c.launcher.start(&c.config, protocol.JoinerConfig{Route: server.Route, Token: token})
	return c, nil
}

// Address returns the HOST:PORT at which others reach a cluster that listens.
func (c *Cluster) Address() string {
	_, port, _ := net.SplitHostPort(c.server.Route.Address)
	return net.JoinHostPort(cmp.Or(specificHost(c.config.Listen), machine.Name()), port)
}

// specificHost returns the host of an address, or "" if it stands for all interfaces.
func specificHost(address string) string {
	host, _, _ := net.SplitHostPort(address)
	if net.ParseIP(host).IsUnspecified() {
		return ""
	}
	return host
}

func (c *Cluster) newID() protocol.ID { return protocol.ID(c.lastID.Add(1)) }

func (c *Cluster) spawn(crashes int) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return errEnded
	}
	config := protocol.IncarnationConfig{Route: c.server.Route, Run: c.server.Run, Credentials: c.server.Credentials(c.newID()), Memory: c.config.Memory}
	if c.relay != nil {
		config.Relay = c.relay.Login(config.Credentials.ID)
	}
	p, err := startProcess(c.config.Program, config, c.base, c.input.File(), c.exits)
	if err != nil {
		return err
	}
	p.crashes, c.processes = crashes, append(c.processes, p)
	c.members[p.id] = &member{id: p.id, place: c.place, process: p, heardAt: c.now}
	return nil
}

// forget takes a process off the list, and reports whether it was on it.
func (c *Cluster) forget(p *process) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	at := slices.Index(c.processes, p)
	if at >= 0 {
		c.processes = slices.Delete(c.processes, at, at+1)
	}
	return at >= 0
}

// Load comes before the first Step on the base. It takes the base from m for all to share, if there is one that
// does not grow. It keeps as many local incarnations as the memory has room for, and returns their number.
func (c *Cluster) Load(m *master.Master, growsTo int) (count int, err error) {
	lits := m.TakeBase()
	literals := int64(max(len(lits), growsTo))
	c.hasBase = len(lits) > 0
	if err := c.base.Fill(lits); err != nil {
		return 0, fmt.Errorf("sharing the base: %w", err)
	}
	if literals > 1<<20 {
		debug.FreeOSMemory()
	}
	count = c.config.fit(literals, machine.Memory(), machine.Held(), c.config.Warn)
	for len(c.processes) > count {
		p := c.processes[len(c.processes)-1]
		c.forget(p)
		if c.members[p.id] != nil && c.members[p.id].joined {
			m.Dismiss(p.id)
		}
		delete(c.members, p.id)
		p.kill()
	}
	c.startClock()
	return count, nil
}

// Close tells the joiners that the run has ended, kills the processes and stops the server. It may be called again.
func (c *Cluster) Close() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return
	}
	c.closed = true
	c.restoreRuntime()
	var ending sync.WaitGroup
	if c.admission != nil {
		ending.Go(c.admission.end)
	}
	killAll(c.processes)
	ending.Wait()
	c.launcher.stop()
	if c.relay != nil {
		c.relay.Close()
	}
	c.server.Close()
}

func (c *Cluster) isClosed() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.closed
}
