package processes

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// admission is the master's side of joining. It answers on its own goroutine, so joiners
// stay while the base is being made, or while a slow disk holds the loop up.
// Its messages are printed on yet another, since a slow reader of the output can block a print.
type admission struct {
	cluster *Cluster
	// changed signals the loop that there are changes, and allLeft signals end that no joiner remains.
	changed, allLeft chan struct{}
	hashing          sync.Once

	mutex   sync.Mutex
	joiners map[string]*knownJoiner
	// common is what every reply says.
	common  protocol.JoinReply
	changes []change
	// names has a name for each set of cores, and coreSets counts the sets of each host.
	names    map[string]string
	coreSets map[string]int
}

// knownJoiner is what the master knows of a joiner.
type knownJoiner struct {
	name    string
	place   master.Place
	heardAt time.Time
	warned  bool
	// acknowledged is the greatest number of a process that it has named, and members has the live ones by number.
	acknowledged uint32
	members      map[uint32]*member
}

// change is the beginning or the end of a remote member.
type change struct {
	*member
	begins bool
	// fault is empty if it has left in order.
	fault string
}

func newAdmission(c *Cluster) *admission {
	return &admission{
		cluster: c, changed: make(chan struct{}, 1), allLeft: make(chan struct{}, 1), joiners: map[string]*knownJoiner{},
		common: protocol.JoinReply{Run: c.server.Run, Memory: c.config.Memory},
		names:  map[string]string{machine.CoreSet(): c.place.Machine}, coreSets: map[string]int{c.place.Machine: 1},
	}
}

func (a *admission) handle(name string, request *protocol.JoinRequest) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	j := a.joiners[name]
	switch {
	case request.Leaving:
		a.dismiss(j)
		return
	case request.Run == "" || a.common.Ended:
		a.cluster.server.Reply(name, &a.common)
		return
	case j == nil:
		j = a.admit(name, request)
	}
	j.heardAt = time.Now()
	if request.Warning != "" && !j.warned {
		j.warned = true
		go a.cluster.config.Warn(j.place.Machine + ": " + printable(request.Warning))
	}
	for _, p := range request.Processes {
		switch known := j.members[p.Number]; {
		case known != nil && p.End != "":
			delete(j.members, p.Number)
			a.queue(change{member: known, fault: printable(p.End)})
		case p.Number > j.acknowledged && p.End == "" && len(j.members) < protocol.MostIncarnations:
			j.members[p.Number] = &member{id: a.cluster.newID(), place: j.place, joiner: j, number: p.Number}
			a.queue(change{member: j.members[p.Number], begins: true})
		}
		j.acknowledged = max(j.acknowledged, p.Number)
	}
	a.reply(j)
}

func (a *admission) admit(name string, request *protocol.JoinRequest) *knownJoiner {
	for _, other := range a.joiners {
		if len(other.members) == 0 && time.Since(other.heardAt) > startWithin {
			delete(a.joiners, other.name)
		}
	}
	host := printable(request.Host)
	// The scheduler counts cores by the machine's name, so each set of cores needs its own.
	if a.names[request.CoreSet] == "" {
		a.names[request.CoreSet] = host
		a.coreSets[host]++
		if a.coreSets[host] > 1 {
			a.names[request.CoreSet] += fmt.Sprint("/", a.coreSets[host])
		}
	}
	j := &knownJoiner{name: name, place: master.Place{Machine: a.names[request.CoreSet], Cores: request.Cores, Joined: true}, members: map[uint32]*member{}}
	a.joiners[name] = j
	go a.cluster.config.Say(host + " has joined")
	a.hashing.Do(func() { go a.describeBase() })
	return j
}

// hasJoiner reports whether one that holds the users' token has been heard of lately.
func (a *admission) hasJoiner() bool {
	if a == nil || a.cluster.config.Token == "" {
		return false
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, j := range a.joiners {
		if time.Since(j.heardAt) < masterLostAfter {
			return true
		}
	}
	return false
}

// printable keeps what another machine says on one line.
func printable(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}

func (a *admission) dismiss(j *knownJoiner) {
	if j == nil {
		return
	}
	for _, known := range j.members {
		a.queue(change{member: known})
	}
	if !a.common.Ended {
		go a.cluster.config.Say(j.place.Machine + " has left")
	}
	delete(a.joiners, j.name)
	if len(a.joiners) == 0 {
		wake(a.allLeft)
	}
}

func (a *admission) reply(j *knownJoiner) {
	reply := a.common
	reply.Acknowledged = j.acknowledged
	for number, known := range j.members {
		reply.Grants = append(reply.Grants, protocol.Grant{Number: number, Credentials: a.cluster.server.Credentials(known.id)})
	}
	a.cluster.server.Reply(j.name, &reply)
}

// announce changes the common reply, sends it to all, and reports whether any joiner is likely to receive it.
func (a *admission) announce(change func(*protocol.JoinReply)) (heard bool) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	change(&a.common)
	for _, j := range a.joiners {
		a.reply(j)
		if time.Since(j.heardAt) < masterLostAfter {
			heard = true
		} else if a.common.Ended {
			delete(a.joiners, j.name)
		}
	}
	return heard
}

// describeBase runs only once somebody has joined, since a large base takes a while to hash.
func (a *admission) describeBase() {
	<-a.cluster.base.Sealed()
	hash := sha256.New()
	if size, err := io.Copy(hash, a.cluster.base.Content()); err != nil {
		a.cluster.config.Warn(fmt.Sprint("cannot offer the base to other machines: ", err))
	} else {
		a.announce(func(w *protocol.JoinReply) { w.BaseHash, w.BaseSize = hash.Sum(nil), size })
	}
}

// end tells the joiners that the run has ended, and waits a moment for them to leave.
func (a *admission) end() {
	const tries, pause = 3, 100 * time.Millisecond
	for try := 0; try < tries && a.announce(func(w *protocol.JoinReply) { w.Ended = true }); try++ {
		select {
		case <-a.allLeft:
		case <-time.After(pause):
		}
	}
}

// revoke has a member's joiner kill it.
func (a *admission) revoke(remote *member) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	delete(remote.joiner.members, remote.number)
	a.reply(remote.joiner)
}

func (a *admission) queue(c change) {
	a.changes = append(a.changes, c)
	wake(a.changed)
}

func (a *admission) takeChanges() []change {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	changes := a.changes
	a.changes = nil
	return changes
}

func wake(sleeper chan<- struct{}) {
	select {
	case sleeper <- struct{}{}:
	default:
	}
}
