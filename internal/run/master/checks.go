package master

// A checker's summary travels in the report whose news rests on it, and the ledger reads
// it first. A joiner that is not trusted sends its steps as they are, and they are checked here.

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/transport/protocol"
)

// checks is what the master knows of an incarnation's checkers.
type checks struct {
	accounts [protocol.Checkers]check.Account
	// searches and unchecked serve a joiner that is not trusted.
	searches  *[protocol.Checkers]check.Search
	unchecked []*protocol.Report
}

// own is the checker of a search in the master's process.
type own struct {
	check.Search
	account check.Account
}

// OwnChecker returns the checker for a search of the input in the master's process.
func (m *Master) OwnChecker() steps.Sink { return &m.own.Search }

// ReadOwnChecker has the ledger read what that checker has passed.
func (m *Master) ReadOwnChecker() error {
	if m.InputProof.Ledger == nil {
		return nil
	}
	summary, flaw := m.own.Summary()
	if summary != nil {
		flaw = m.own.account.Accept(m.InputProof.Ledger, summary)
	}
	m.InputProof.Refuse(flaw)
	return m.InputProof.Err()
}

// proofOf returns the proof that a report's steps belong to, or nil if they count no more.
func (m *Master) proofOf(r *protocol.Report) *prooflog.Log {
	switch {
	case r.Grows:
		return m.InputProof
	case r.Epoch == m.setup.Epoch && !m.Done():
		return m.proof
	}
	return nil
}

func (m *Master) readSummary(p *peer, r *protocol.Report) {
	_ = m.ReadOwnChecker() // The proof keeps the error.
	proof := m.proofOf(r)
	var ledger *check.Ledger
	if proof != nil {
		ledger = proof.Ledger
	}
	var flaw error
	if r.Flaw != "" {
		// Control characters from a joiner must not reach a terminal.
		flaw = errors.New(strings.Map(func(c rune) rune { return min(max(c, ' '), '~') }, r.Flaw))
	} else if len(r.Steps) > 0 {
		flaw = p.accounts[r.Checker].Accept(ledger, r.Steps)
	}
	if flaw == nil {
		return
	}
	who := fmt.Sprint("incarnation ", p.id)
	if p.place.Joined {
		who += " on " + p.place.Machine
	}
	m.proof.Refuse(fmt.Errorf("%s: %w", who, flaw))
}

// Unchecked reports whether a joiner's reports wait for CheckJoiners.
func (m *Master) Unchecked() bool { return len(m.unchecked) > 0 }

// CheckJoiners checks the steps that have come, each incarnation's on a goroutine, and then hears their reports.
func (m *Master) CheckJoiners() {
	var checking sync.WaitGroup
	for _, p := range m.unchecked {
		checking.Go(func() {
			for _, r := range p.unchecked {
				m.summarise(&p.searches[r.Checker], r)
			}
		})
	}
	checking.Wait()
	for _, p := range m.unchecked {
		for _, r := range p.unchecked {
			if m.byID[p.id] == p {
				m.hear(p, r)
			}
		}
		p.unchecked = nil
	}
	m.unchecked = nil
}

// summarise puts a summary in the place of a report's steps.
func (m *Master) summarise(search *check.Search, r *protocol.Report) {
	search.Base, search.WritesLines = m.base, m.setup.WritesLines
	if !r.Grows && r.Epoch != m.setup.Epoch {
		search.Abandon()
	} else {
		search.Take(r.Steps)
	}
	var flaw error
	r.Steps, flaw = search.Summary()
	if flaw != nil {
		r.Flaw = flaw.Error()
	}
}

// ChecksJoiners reports whether the steps of other machines are checked here.
func (m *Master) ChecksJoiners() bool { return m.options.Joinable && m.options.ChecksJoiners }
