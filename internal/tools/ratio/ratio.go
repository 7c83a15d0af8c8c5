// Package ratio compares paired measurements, with an interval.
package ratio

import (
	"fmt"
	"math"
)

// Estimate is a ratio with its 95% confidence interval, taking the files as a
// sample. A single file gives no interval, and Low and High are then zero.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Mean is the arithmetic one.
func Mean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// OfMeans compares paired samples. To first order (the delta method), pair i
// moves the ratio's logarithm by a[i]/mean(a) - b[i]/mean(b).
func OfMeans(a, b []float64) Estimate {
	meanA, meanB := Mean(a), Mean(b)
	terms := make([]float64, len(a))
	for i := range a {
		terms[i] = a[i]/meanA - b[i]/meanB
	}
	return around(meanA/meanB, terms)
}

// Geometric is the geometric mean of the pairs' ratios.
func Geometric(a, b []float64) Estimate {
	logs := make([]float64, len(a))
	for i := range a {
		logs[i] = math.Log(a[i] / b[i])
	}
	return around(math.Exp(Mean(logs)), logs)
}

// around gives Student's interval to a ratio whose logarithm varies as the mean of terms does.
func around(ratio float64, terms []float64) Estimate {
	n := len(terms)
	if n < 2 {
		return Estimate{Value: ratio}
	}
	var squares float64
	centre := Mean(terms)
	for _, term := range terms {
		squares += (term - centre) * (term - centre)
	}
	factor := math.Exp(student975(n-1) * math.Sqrt(squares/float64(n-1)/float64(n)))
	return Estimate{ratio, ratio / factor, ratio * factor}
}

// student975 returns the 97.5% quantile of Student's t, to within 0.003.
func student975(freedom int) float64 {
	if few := [...]float64{12.706, 4.303, 3.182, 2.776}; freedom <= len(few) {
		return few[freedom-1]
	}
	n := float64(freedom)
	return 1.95996 + (2.37227+(2.8225+2.55585/n)/n)/n // the Cornish-Fisher expansion
}

func (e Estimate) String() string {
	if e.High == 0 {
		return fmt.Sprintf("%.2f", e.Value)
	}
	return fmt.Sprintf("%.2f [%.2f, %.2f]", e.Value, e.Low, e.High)
}
