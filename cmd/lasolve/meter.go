package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/lasolve/lasolve/engine/proof"
)

// meter shows the progress of a check in one line of standard error, if that is a terminal.
type meter struct {
	mutex        sync.Mutex
	due          time.Time
	shown, ended bool
}

const eraseLine = "\r\x1b[K"

func (m *meter) show(p proof.Progress) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.ended || time.Now().Before(m.due) {
		return
	}
	const every = 200 * time.Millisecond
	first := m.due.IsZero()
	m.due, m.ended = time.Now().Add(every), !term.IsTerminal(int(os.Stderr.Fd()))
	if first || m.ended {
		return
	}
	m.shown = true
	if p.Checked == 0 {
		fmt.Fprintf(os.Stderr, "%sread %d steps", eraseLine, p.Steps)
	} else {
		fmt.Fprintf(os.Stderr, "%schecked %.0f%% of %d steps", eraseLine, 100*p.Checked, p.Steps)
	}
}

func (m *meter) end() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.shown {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	m.shown, m.ended = false, true
}
