package scheduler

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/options"
)

func TestOnlyAPartsHolderIsHeard(t *testing.T) {
	s := New(options.Default(), Goal{Wanted: engine.AllModels}, Stats{})
	expect := func(want string) {
		t.Helper()
		var said []string
		for _, c := range s.Plan().Commands {
			for _, q := range c.Queries {
				said = append(said, fmt.Sprint(c.To, " takes #", q.Number, " ", q.Cube, map[bool]string{true: " to share"}[q.Share]))
			}
		}
		if got := strings.Join(said, ", "); got != want {
			t.Fatalf("\n got: %s\nwant: %s", got, want)
		}
	}
	part := func(literal int) *engine.Part { return &engine.Part{Cube: []cnf.Lit{cnf.FromInt(literal)}} }
	s.Joined(1, Place{})
	expect("1 takes #1 []")
	s.Joined(2, Place{})
	expect("1 takes #1 [] to share")
	s.progressed(1, 1, &engine.ModelProgress{Rest: part(5), Given: part(-5)})
	expect("1 takes #1 [5] to share, 2 takes #2 [-5]")
	if s.Lost(1); s.progressed(1, 1, &engine.ModelProgress{}) || s.progressed(2, 1, &engine.ModelProgress{}) || s.progressed(1, 2, &engine.ModelProgress{}) {
		t.Error("a progress counts that is not its part's holder's")
	}
	if !s.progressed(2, 2, &engine.ModelProgress{}) || s.Finished() {
		t.Error("the holder is not heard, or the lost one's part is forgotten")
	}
	expect("2 takes #3 [5]")
	if s.progressed(2, 3, &engine.ModelProgress{}); !s.Finished() {
		t.Error("the run goes on without parts")
	}
}
