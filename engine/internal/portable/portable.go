// Package portable has logarithms and powers that give the same bits on every
// machine. Those of package math depend on the processor, and a search that
// differs in one bit soon differs in everything.
//
// For the same reason, code that steers a search wraps each product in a
// conversion, as in float64(x*y) + z. That keeps the compiler from fusing the
// two operations, which it does on some processors only.
package portable

import "math"

// Log returns the natural logarithm of a positive x.
func Log(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = math.Ldexp(fraction, 1), exponent-1
	}
	// The series of 2·artanh(z).
	z, sum := (fraction-1)/(fraction+1), 0.0
	for k := 21.0; k > 0; k -= 2 {
		sum = float64(sum*z*z) + 2/k
	}
	return float64(sum*z) + float64(float64(exponent)*math.Ln2)
}

// Pow returns a positive x to the power y.
func Pow(x, y float64) float64 {
	if whole := int(y); float64(whole) == y {
		return wholePow(x, whole)
	}
	logarithm := float64(y * Log(x))
	twos := math.Round(logarithm / math.Ln2)
	rest, sum := logarithm-float64(twos*math.Ln2), 1.0
	for k := 14.0; k > 0; k-- {
		sum = 1 + sum*rest/k
	}
	return math.Ldexp(sum, int(twos))
}

func wholePow(x float64, n int) float64 {
	if n < 0 {
		return 1 / wholePow(x, -n)
	}
	power := 1.0
	for ; n > 0; n, x = n>>1, x*x {
		if n&1 != 0 {
			power *= x
		}
	}
	return float64(power)
}
