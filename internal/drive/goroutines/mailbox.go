package goroutines

import (
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// message is a packet, the base of the next epoch, or the end of an incarnation.
type message struct {
	protocol.Packet
	base []cnf.Lit
	err  error
}

// mailbox never blocks a sender. The links and the budget of sharing bound what it holds.
type mailbox struct {
	mutex    sync.Mutex
	messages []message
	filled   chan struct{}
}

func newMailbox() mailbox { return mailbox{filled: make(chan struct{}, 1)} }

func (b *mailbox) put(l message) {
	b.mutex.Lock()
	b.messages = append(b.messages, l)
	b.mutex.Unlock()
	select {
	case b.filled <- struct{}{}:
	default:
	}
}

func (b *mailbox) take() []message {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	messages := b.messages
	b.messages = nil
	return messages
}
