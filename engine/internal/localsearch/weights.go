package localsearch

import (
	"math"

	"github.com/lasolve/lasolve/engine/internal/portable"
)

// weights holds the relative chance of a flip by the clauses that it breaks.
type weights [128]float64

func (w *weights) of(breaks uint32) float64 { return w[min(breaks, uint32(len(w)-1))] }

// fit chooses the curve for a mean clause length. Ternary formulas do best with
// a polynomial, and the others with an exponential whose base grows with the length.
func (w *weights) fit(length float64) {
	const offset, degree = 0.9, 2.06
	bases := [...]float64{2, 2, 2, 2.5, 2.85, 3.7, 5.1, 5.4, 5.4}
	whole, part := math.Modf(min(length, float64(len(bases)-2)))
	base := float64(bases[int(whole)]*(1-part)) + float64(bases[int(whole)+1]*part)
	for breaks := range w {
		if math.Abs(length-3) < 0.25 {
			w[breaks] = portable.Pow(offset+float64(breaks), -degree)
		} else {
			w[breaks] = portable.Pow(base, -float64(breaks))
		}
	}
}
