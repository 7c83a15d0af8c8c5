package portable

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAgreesWithPackageMath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 10_000 {
		x, y := math.Exp(40*random.Float64()-20), 20*random.Float64()-10
		if i%2 == 0 {
			y = math.Round(y)
		}
		if got, want := Log(x), math.Log(x); math.Abs(got-want) > 1e-13 {
			t.Fatalf("Log(%v) = %v, want %v", x, got, want)
		}
		if got, want := Pow(x, y), math.Pow(x, y); math.Abs(got/want-1) > 1e-12 {
			t.Fatalf("Pow(%v, %v) = %v, want %v", x, y, got, want)
		}
	}
}
