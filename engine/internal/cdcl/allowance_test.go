package cdcl

import (
	"math/rand/v2"
	"testing"
)

func TestAnAllowanceKeepsItsRateWithTheBestClauses(t *testing.T) {
	const clauses, ticksApart, size, glues = 200_000, 1000, 10, 10
	// All clauses would be 10,000 literals in a million ticks.
	for rate, wantGlue := range map[int64]uint8{0: glues, 20_000: glues, 3000: 3, 1000: 1} {
		a, random := allowance{rate: rate}, rand.New(rand.NewPCG(1, 0))
		var byGlue [glues + 1]int
		for i := range int64(2 * clauses) {
			glue := uint8(1 + random.IntN(glues))
			if a.admits(size, glue, glues, i*ticksApart) && i >= clauses {
				byGlue[glue]++
			}
		}
		for glue, admitted := range byGlue[1:] {
			if share := float64(admitted) * glues / clauses; uint8(glue) < wantGlue && share < 0.9 || uint8(glue) >= wantGlue && share > 0.1 {
				t.Errorf("at rate %d, %.2f of the clauses of glue %d pass", rate, share, glue+1)
			}
		}
	}
}
