package watch

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// screen is a terminal that knows carriage returns and line feeds.
type screen struct {
	done   strings.Builder
	row    []byte
	column int
}

func (s *screen) Write(text []byte) (int, error) {
	for _, b := range text {
		switch b {
		case '\r':
			s.column = 0
		case '\n':
			fmt.Fprintln(&s.done, strings.TrimRight(string(s.row), " "))
			s.row, s.column = nil, 0
		default:
			s.row = append(s.row, make([]byte, max(0, s.column+1-len(s.row)))...)
			s.row[s.column] = b
			s.column++
		}
	}
	return len(text), nil
}

func TestTheLineLeavesOtherOutputAsItIs(t *testing.T) {
	for seed := range 100 {
		random := oracle.Random(seed)
		var terminal screen
		var want strings.Builder
		width := 10 + random.IntN(120)
		line := &Line{out: &terminal, width: func() int { return width }}
		stdout := line.Sharing(&terminal)
		large := func() float64 { return math.Pow(10, 12*random.Float64()) }
		for range 100 {
			if random.IntN(2) == 0 {
				text := []string{"c x\n", "v 1", " 0\n"}[random.IntN(3)]
				fmt.Fprint(stdout, text)
				want.WriteString(text)
				continue
			}
			f := figures{Now: millis(large()), Phase: []phase{preparing, searching}[random.IntN(2)], ConflictRate: large(), SecondsLeft: large()}
			line.draw(f)
			if shown := strings.TrimRight(string(terminal.row), " "); !line.held && (len(terminal.row) >= width || shown != strings.TrimRight(f.line(width-1), " ")) {
				t.Fatalf("seed %d: %d columns show %q", seed, width, terminal.row)
			}
		}
		line.Close()
		line.draw(figures{Phase: searching})
		if fmt.Fprintln(&terminal, "s"); terminal.done.String() != want.String()+"s\n" {
			t.Fatalf("seed %d: got\n%s\nwant\n%s", seed, &terminal.done, &want)
		}
	}
}

func TestEveryFigureFitsInEightyColumns(t *testing.T) {
	f := figures{
		Now: 3725 * second, Phase: searching, Incarnations: 64, Nodes: [states]int64{1200, 45000},
		ConflictRate: 812_345, Memory: 3 << 30, Refuted: 0.99999, SecondsLeft: 61,
	}
	for width, want := range map[int]string{
		120: "1h02m  64 incarnations  nodes 1200 open, 45k closed  812k conflicts/s  3.0GiB  99.9% refuted  ~1m01s left",
		79:  "1h02m  64 inc  1200 open, 45k closed  812k confl/s  3.0GiB  99.9%  ~1m01s left",
	} {
		if got := f.line(width); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}

func TestTheTableOfAWeekIsShort(t *testing.T) {
	var lines []string
	var table table
	for now := millis(0); now < 7*86400*second; now += rowInterval(now) {
		table.add(figures{Now: now, Phase: searching}, func(line string) { lines = append(lines, line) })
	}
	if heading := new(figures).heading(); len(lines) > 800 || lines[0] != heading || lines[21] != heading || len(lines[len(lines)-1]) != len(heading) {
		t.Errorf("got %d lines, first %q", len(lines), lines[:3])
	}
}

func TestTheLineAndTheTableShowBounds(t *testing.T) {
	r := NewRecord(About{}, time.Now())
	r.Search()
	r.Bound("-9007199254740993", "")
	if f := r.figures(); !strings.Contains(f.line(80), "bounds -9007199254740993 to ?") {
		t.Error(f.line(80))
	}
	r.Bound("7", "12")
	if f := r.figures(); !strings.HasSuffix(strings.Join(strings.Fields(f.row()), " "), " 7 12") || len(f.row()) != len(f.heading()) {
		t.Errorf("%s\n%s", f.heading(), f.row())
	}
}
