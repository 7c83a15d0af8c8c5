package goroutines

import (
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// letter is a packet, the base of the next epoch, or the end of an incarnation.
type letter struct {
	protocol.Packet
	base []cnf.Lit
	err  error
}

// mailbox never blocks a sender. The links and the budget of sharing bound what it holds.
type mailbox struct {
	mutex   sync.Mutex
	letters []letter
	filled  chan struct{}
}

func newMailbox() mailbox { return mailbox{filled: make(chan struct{}, 1)} }

func (b *mailbox) put(l letter) {
	b.mutex.Lock()
	b.letters = append(b.letters, l)
	b.mutex.Unlock()
	select {
	case b.filled <- struct{}{}:
	default:
	}
}

func (b *mailbox) take() []letter {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	letters := b.letters
	b.letters = nil
	return letters
}
