package master

import (
	"slices"

	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Timesheet says where an incarnation's time has gone.
type Timesheet struct {
	ID      protocol.ID
	Machine string
	Times   shared.Times
}

// Timesheets returns that of each incarnation, lost ones first, as of their last reports.
func (m *Master) Timesheets() []Timesheet {
	sheets := slices.Clone(m.lostTimes)
	for _, p := range m.peers {
		sheets = append(sheets, m.timesheet(p))
	}
	return sheets
}

func (m *Master) timesheet(p *peer) Timesheet {
	sheet := Timesheet{ID: p.id, Machine: p.place.Machine, Times: p.times}
	// An idle incarnation sends no reports.
	if p.shown.Kind == Idled {
		sheet.Times[shared.Waiting] += m.now - p.timedAt
	}
	return sheet
}
