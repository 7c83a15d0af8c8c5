package master

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/scheduler"
)

// Saved is what outlives a master. All of it rests on the proof as written so
// far, in which each pooled clause has a copy that the next master owns.
type Saved struct {
	scheduler.Saved
	// LastProofVar is the greatest proof variable given out.
	LastProofVar cnf.Var
	// Model and Failed are as in the Result.
	Model  cnf.Model
	Failed []cnf.Lit
}

// Settle asks the incarnations for the progress that only they hold.
func (m *Master) Settle() {
	if !m.Done() && !m.setup.Grows {
		m.scheduler.Settle()
		m.carryOut()
	}
}

// Settled reports whether all that Settle asked for has come.
func (m *Master) Settled() bool { return m.scheduler.Settled() }

// Save returns the state of the search, which shares memory with m until its next event.
func (m *Master) Save() Saved {
	saved := Saved{Saved: m.scheduler.Save(), LastProofVar: m.proof.LastVar, Model: m.result.Model, Failed: m.Result().Failed}
	held := m.hub.Held()
	for at, n := range saved.Nodes() {
		n.Pool = held[at]
	}
	return saved
}

// Restore has a search that has just begun, without incarnations, go on from what was saved of the same base.
func (m *Master) Restore(saved *Saved) {
	m.undefined = false
	m.proof.LastVar, m.result.Model = max(m.proof.LastVar, saved.LastProofVar), saved.Model
	m.scheduler.Restore(&saved.Saved)
	if saved.Root == nil {
		m.result.Failed = saved.Failed
	}
	for at, n := range saved.Nodes() {
		m.hub.Restore(n.Pool, at, n.Name)
		if at != "" {
			m.events = append(m.events, Event{Kind: Made, Position: at, Share: n.Share})
		}
	}
}
