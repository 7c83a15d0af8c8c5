package watch

import "time"

// PrintTable gives say a row of progress at growing intervals, until the record ends.
func (r *Record) PrintTable(say func(line string)) {
	var t table
	for {
		select {
		case <-r.done:
			return
		case <-time.After(time.Duration(rowInterval(r.clock())) * time.Millisecond):
			t.add(r.figures(), say)
		}
	}
}

// rowInterval gives a minute's run a dozen rows, and a week's about 700.
func rowInterval(now millis) millis { return min(max(now/4, 2*second), 900*second) }

type table struct{ rows int }

func (t *table) add(f figures, say func(line string)) {
	const rowsPerHeading = 20
	if f.Phase != searching {
		say(duration(f.Now.seconds()) + ": " + string(f.Phase))
		t.rows = 0
		return
	}
	if t.rows%rowsPerHeading == 0 {
		say(f.heading())
	}
	t.rows++
	say(f.row())
}
