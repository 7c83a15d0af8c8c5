package ratio

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestIntervalsCoverTheTrueRatio(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const trials, truth = 2000, 1.5
	for name, c := range map[string]struct {
		estimator func(a, b []float64) Estimate
		files     int
	}{"PAR-2": {OfMeans, 60}, "geometric, few files": {Geometric, 3}, "geometric": {Geometric, 8}} {
		covered := 0
		for range trials {
			var a, b []float64
			for range c.files {
				hardness := 1 + 9*random.Float64()
				a, b = append(a, truth*hardness*math.Exp(random.NormFloat64()/2)), append(b, hardness*math.Exp(random.NormFloat64()/2))
			}
			if e := c.estimator(a, b); e.Low < truth && truth < e.High {
				covered++
			}
		}
		if share := float64(covered) / trials; share < 0.93 || share > 0.97 {
			t.Errorf("%s: the 95%% interval covers in %.3f of the trials", name, share)
		}
	}
}
