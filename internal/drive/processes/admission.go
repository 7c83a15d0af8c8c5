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
	"github.com/lasolve/lasolve/transport"
)

// admission is the master's side of joining. It answers on its own goroutine, so joiners
// stay while the base is being made, or while a slow disk holds the loop up.
// Its messages are printed on yet another, since a slow reader of the output can block a print.
type admission struct {
	cluster *Cluster
	// hasNews wakes the loop, and allLeft the one who waits for the joiners to leave.
	hasNews, allLeft chan struct{}
	hashing          sync.Once

	mutex   sync.Mutex
	joiners map[string]*knownJoiner
	// common is what every welcome says.
	common  transport.Welcome
	changes []change
	// names has a name for each seat, and seats counts those of a host.
	names map[string]string
	seats map[string]int
}

// knownJoiner is what the master knows of a joiner.
type knownJoiner struct {
	name    string
	place   master.Place
	heardAt time.Time
	warned  bool
	// heard is the greatest number of a life that it has named.
	heard uint32
	lives map[uint32]*member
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
		cluster: c, hasNews: make(chan struct{}, 1), allLeft: make(chan struct{}, 1), joiners: map[string]*knownJoiner{},
		common: transport.Welcome{Run: c.server.Run, Memory: c.config.Memory},
		names:  map[string]string{machine.Seat(): c.place.Machine}, seats: map[string]int{c.place.Machine: 1},
	}
}

func (a *admission) hear(name string, roll *transport.Roll) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	one := a.joiners[name]
	switch {
	case roll.Leaving:
		a.dismiss(one)
		return
	case roll.Run == "" || a.common.Ended:
		a.cluster.server.Welcome(name, &a.common)
		return
	case one == nil:
		one = a.admit(name, roll)
	}
	if one.heardAt = time.Now(); roll.Warning != "" && !one.warned {
		one.warned = true
		go a.cluster.config.Warn(one.place.Machine + ": " + printable(roll.Warning))
	}
	for _, life := range roll.Lives {
		switch known := one.lives[life.Number]; {
		case known != nil && life.End != "":
			delete(one.lives, life.Number)
			a.tell(change{member: known, fault: printable(life.End)})
		case life.Number > one.heard && life.End == "" && len(one.lives) < transport.MostIncarnations:
			one.lives[life.Number] = &member{id: a.cluster.newID(), place: one.place, joiner: one, life: life.Number}
			a.tell(change{member: one.lives[life.Number], begins: true})
		}
		one.heard = max(one.heard, life.Number)
	}
	a.welcome(one)
}

func (a *admission) admit(name string, roll *transport.Roll) *knownJoiner {
	for _, other := range a.joiners {
		if len(other.lives) == 0 && time.Since(other.heardAt) > helloWithin {
			delete(a.joiners, other.name)
		}
	}
	host := printable(roll.Host)
	// The scheduler counts cores by name, so each seat needs its own.
	if a.names[roll.Seat] == "" {
		if a.seats[host]++; a.seats[host] > 1 {
			a.names[roll.Seat] = fmt.Sprintf("%s/%d", host, a.seats[host])
		} else {
			a.names[roll.Seat] = host
		}
	}
	one := &knownJoiner{name: name, place: master.Place{Machine: a.names[roll.Seat], Cores: roll.Cores, Joined: true}, lives: map[uint32]*member{}}
	a.joiners[name] = one
	go a.cluster.config.Say(host + " has joined")
	a.hashing.Do(func() { go a.describeBase() })
	return one
}

// hasJoiner reports whether one that holds the users' token has been heard of lately.
func (a *admission) hasJoiner() bool {
	if a == nil || a.cluster.config.Token == "" {
		return false
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, one := range a.joiners {
		if time.Since(one.heardAt) < masterLostAfter {
			return true
		}
	}
	return false
}

// printable keeps what another machine says on one line.
func printable(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}

func (a *admission) dismiss(one *knownJoiner) {
	if one == nil {
		return
	}
	for _, known := range one.lives {
		a.tell(change{member: known})
	}
	if !a.common.Ended {
		go a.cluster.config.Say(one.place.Machine + " has left")
	}
	if delete(a.joiners, one.name); len(a.joiners) == 0 {
		wake(a.allLeft)
	}
}

func (a *admission) welcome(one *knownJoiner) {
	welcome := a.common
	welcome.Heard = one.heard
	for number, known := range one.lives {
		welcome.Grants = append(welcome.Grants, transport.Grant{Number: number, Ticket: a.cluster.server.Ticket(known.id)})
	}
	a.cluster.server.Welcome(one.name, &welcome)
}

// announce changes what all are told, tells them, and reports whether any of them is likely to hear it.
func (a *admission) announce(change func(*transport.Welcome)) (heard bool) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	change(&a.common)
	for _, one := range a.joiners {
		a.welcome(one)
		if time.Since(one.heardAt) < masterLostAfter {
			heard = true
		} else if a.common.Ended {
			delete(a.joiners, one.name)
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
		a.announce(func(w *transport.Welcome) { w.BaseHash, w.BaseSize = hash.Sum(nil), size })
	}
}

// end tells the joiners that the run has ended, and waits a moment for them to leave.
func (a *admission) end() {
	const tries, pause = 3, 100 * time.Millisecond
	for try := 0; try < tries && a.announce(func(w *transport.Welcome) { w.Ended = true }); try++ {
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
	delete(remote.joiner.lives, remote.life)
	a.welcome(remote.joiner)
}

func (a *admission) tell(c change) {
	a.changes = append(a.changes, c)
	wake(a.hasNews)
}

func (a *admission) news() []change {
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
