package check

// On several cores, each member of a team has a copy of the clauses and undoes all steps. A needed
// lemma is checked by the first to reach it, and each tells the others what it has come to
// need (Lammich, "The GRAT Tool Chain", SAT 2017). A member hears only of the steps that it
// has undone itself, so it needs what a single checker might need at that step.

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

type team struct {
	members []*member
	// claimed has a bit for each step of the history whose lemma a member has taken.
	claimed []atomic.Uint64
	// failure is that of the latest step that has failed, at failedAt. Earlier steps need no check.
	failureMutex sync.Mutex
	failure      *Failure
	failedAt     atomic.Int64
}

type member struct {
	*team
	own *Backward
	// heard counts the needs of each member that this one has taken over.
	heard []int
	// at is the step that it undoes. It has told all about the later ones.
	at    atomic.Int64
	mutex sync.Mutex
	// needs only grows, and its entries never change.
	needs []need
	// The members lie in cache lines of their own.
	_ [64]byte
}

type need struct {
	step   uint32
	clause ref
}

// LeastShared is the number of steps from which more cores pay. It is a variable so that tests can shrink it.
var LeastShared = 20_000

func (b *Backward) teamSize(cores int, memory int64) int {
	if b.line != nil || len(b.history) < LeastShared {
		return 1
	}
	if memory > 0 {
		cores = min(cores, int(memory/2/int64(6*len(b.arena)+100*len(b.causes))))
	}
	return max(cores, 1)
}

// undoTogether has b and its copies undo the history, and leaves all that they have needed in b.
func (b *Backward) undoTogether(ctx context.Context, size int, progress func(float64)) error {
	t := &team{claimed: make([]atomic.Uint64, len(b.history)/64+1)}
	t.failedAt.Store(-1)
	for i := range size {
		m := &member{team: t, own: b, heard: make([]int, size)}
		if i > 0 {
			m.own = b.copy()
		}
		m.at.Store(int64(len(b.history)))
		t.members = append(t.members, m)
	}
	var undoing sync.WaitGroup
	for _, m := range t.members[1:] {
		undoing.Go(func() { m.undoHistory(ctx, func(float64) {}) })
	}
	t.members[0].undoHistory(ctx, progress)
	undoing.Wait()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	} else if t.failure != nil {
		return t.failure
	}
	t.members[0].hear(-1)
	for _, m := range t.members[1:] {
		b.CoreLemmas += m.own.CoreLemmas
		b.RATLemmas += m.own.RATLemmas
		b.SRLemmas += m.own.SRLemmas
	}
	return nil
}

// copy shares only what the second pass does not change.
func (b *Backward) copy() *Backward {
	c := *b
	c.arena, c.marked, c.clause = append(raw.Reserve[cnf.Lit](nil, len(b.arena)), b.arena...), slices.Clone(b.marked), nil
	c.values, c.causes, c.trail = slices.Clone(b.values), slices.Clone(b.causes), slices.Clone(b.trail)
	c.marks, c.visited, c.needed, c.chain = slices.Clone(b.marks), nil, nil, nil
	for i, t := range b.tiers {
		c.tiers[i].watches = make([][]watch, len(t.watches))
		for l, list := range t.watches {
			c.tiers[i].watches[l] = slices.Clone(list)
		}
	}
	return &c
}

func (m *member) undoHistory(ctx context.Context, progress func(float64)) {
	defer m.at.Store(-1)
	steps := len(m.own.history)
	for step := steps - 1; int64(step) > m.failedAt.Load() && (step%64 != 0 || ctx.Err() == nil); step-- {
		if step%1024 == 0 {
			progress(1 - float64(step)/float64(steps))
		}
		if failure := m.own.undo(step, m); failure != nil {
			m.failureMutex.Lock()
			if int64(step) > m.failedAt.Load() {
				m.failure = failure
				m.failedAt.Store(int64(step))
			}
			m.failureMutex.Unlock()
		}
	}
}

// claim reports whether the lemma of a step is this member's to check.
func (m *member) claim(step int) bool {
	bit := uint64(1) << (step % 64)
	return m.claimed[step/64].Or(bit)&bit == 0
}

// tell passes on what the step has needed.
func (m *member) tell(step int) {
	if len(m.members) == 1 {
		return
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for _, r := range m.own.needed {
		m.needs = append(m.needs, need{uint32(step), r})
	}
}

// hear takes over what the others have needed after a step. That is not told again.
func (m *member) hear(step int) {
	m.at.Store(int64(step))
	for i, other := range m.members {
		if other == m {
			continue
		}
		other.mutex.Lock()
		needs := other.needs
		other.mutex.Unlock()
		for ; m.heard[i] < len(needs) && int(needs[m.heard[i]].step) > step; m.heard[i]++ {
			if r := needs[m.heard[i]].clause; r < m.own.end() {
				m.own.use(r)
			}
		}
	}
	m.own.needed = m.own.needed[:0]
}

// awaitOthers returns once this member knows all that the later steps need.
func (m *member) awaitOthers(step int) {
	for _, other := range m.members {
		for tries := 0; other.at.Load() > int64(step); tries++ {
			runtime.Gosched()
			if tries > 1000 {
				time.Sleep(50 * time.Microsecond)
			}
		}
	}
	m.hear(step)
}
