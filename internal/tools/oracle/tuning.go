package oracle

import (
	"math"
	"math/rand/v2"

	"github.com/lasolve/lasolve/engine/tuning"
)

// Randomize draws an option from its range. It favours switches that are on, and small numbers, so that small formulas meet the limits.
func Randomize(random *rand.Rand, options ...*tuning.Option) {
	for _, o := range options {
		span := o.High - o.Low
		above := math.Floor(math.Pow(span+2, math.Pow(random.Float64(), 2))) - 1
		switch {
		case o.Fractional:
			above = span * math.Pow(random.Float64(), 3)
		case o.IsBoolFlag():
			above = float64(random.IntN(4))
		case span < 4:
			above = float64(random.IntN(int(span) + 1))
		}
		_ = o.SetNumber(min(o.Low+above, o.High)) // It is in range.
	}
}
