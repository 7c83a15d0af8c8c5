package estimate

import (
	"fmt"
	"math"
	"slices"
)

const (
	fewestCubes = 16
	// No probe may have more than this part of the sum.
	heaviestPart = 0.5
	// The factors by which a real run may be faster or slower than the sum of its cubes. It is
	// mostly faster, for it loads the formula once, and carries what it learns from cube to cube.
	faster, slower = 2.5, 1.3
)

// samples are the probes' estimates of the whole time.
type samples struct {
	seconds []float64
	sum     float64
	// pilot is the estimate of the first probe, which counts only if there is no other.
	pilot float64
	// size is the part of the tree for the next cube.
	size float64
}

func (s *samples) mean() float64 { return s.sum / float64(len(s.seconds)) }

// add takes a probe's estimate, and sizes the next cube to take about each.
func (s *samples) add(seconds, each float64) {
	s.seconds, s.sum = append(s.seconds, seconds), s.sum+seconds
	s.size = sizeFor(each, s.mean())
}

// sizeFor returns the part of a tree of the whole time that takes each.
func sizeFor(each, whole float64) float64 {
	if whole <= 2*each {
		return 0.5
	}
	return each / whole
}

// addUnfinished takes the lower bound of a probe that was cut short. Leaving it out would favour the easy ones.
func (s *samples) addUnfinished(seconds float64) {
	if len(s.seconds) > 0 && seconds > s.mean() {
		s.seconds, s.sum = append(s.seconds, seconds), s.sum+seconds
	}
}

func (s *samples) judge() Result {
	r := Result{Cubes: len(s.seconds), Size: s.size}
	if r.Cubes < fewestCubes {
		return s.lowerBound(fmt.Sprintf("too few cubes were solved in time: %d of the %d that it takes", r.Cubes, fewestCubes))
	}
	if part := slices.Max(s.seconds) / s.sum; !(part <= heaviestPart) {
		return s.lowerBound(fmt.Sprintf("the times are heavy-tailed: one cube of %d makes %.0f%% of the estimate", r.Cubes, 100*part))
	}
	mean, squares := s.mean(), 0.0
	for _, seconds := range s.seconds {
		squares += (seconds/mean - 1) * (seconds/mean - 1)
	}
	relativeError := math.Sqrt(squares / float64(r.Cubes*(r.Cubes-1)))
	factor := math.Exp(2 * relativeError)
	r.Verdict, r.Seconds, r.Low, r.High = Predicted, mean, mean/factor/faster, mean*factor*slower
	return r
}

// lowerBound holds for any number of probes, finished or not. By Markov's inequality,
// their mean is over twenty times the truth in at most one case of twenty.
func (s *samples) lowerBound(doubt string) Result {
	mean := s.pilot
	if len(s.seconds) > 0 {
		mean = s.mean()
	}
	if mean == 0 {
		return Result{Doubt: doubt}
	}
	return Result{Verdict: AtLeast, Doubt: doubt, Low: mean / 20 / faster}
}
