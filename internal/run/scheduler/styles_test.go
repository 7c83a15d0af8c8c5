package scheduler

import (
	"testing"

	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

func TestSearchesMoveToTheStyleWhoseClausesAreUsed(t *testing.T) {
	const searches = 18
	for _, moves := range []bool{true, false} {
		s := New(&options.Options{Tuning: tuning.Tuning{ReportTicks: 100, MoveStyles: moves}}, Goal{Strategy: options.Portfolio}, Stats{})
		orders := map[protocol.ID]Command{}
		for id := range protocol.ID(searches) {
			s.Joined(id+1, Place{})
		}
		// The best style changes once, and its clauses are used four times as often as the others'.
		for _, best := range []shared.Style{3, 5} {
			var counts [shared.Styles]int
			for range 5000 {
				for _, c := range s.Plan().Commands {
					orders[c.To] = c
				}
				counts = [shared.Styles]int{}
				for id := range protocol.ID(searches) {
					c := orders[id+1]
					r := protocol.Report{Assignment: c.Assignment}
					counts[c.Style-1]++
					if r.Signs.UsedImports[c.Style-1] = 1; c.Style == best {
						r.Signs.UsedImports[c.Style-1] = 4
					}
					s.Heard(id+1, &r, 100)
				}
			}
			for i, count := range counts {
				if isBest := shared.Style(i+1) == best; count == 0 || moves && isBest != (count > searches/3) || !moves && count != searches/shared.Styles {
					t.Errorf("moving %v, with style %d the best, the searches are %v", moves, best, counts)
				}
			}
		}
	}
}
