package estimate

import (
	"fmt"
	"math"
	"strconv"

	"github.com/lasolve/lasolve/engine"
)

// String returns the result as lines for a user.
func (r Result) String() string {
	switch r.Verdict {
	case Refuted:
		return fmt.Sprintf("solved: unsatisfiable, in %.2f s of CPU time\n", r.Seconds)
	case Satisfiable:
		return fmt.Sprintf("solved: satisfiable, with a model found in %.2f s of CPU time; there is no refutation to predict\n", r.Seconds)
	case Answered:
		return fmt.Sprintf("solved: all %d cubes, in %.2f s of CPU time\n", r.Given, r.Seconds)
	case AtLeast:
		return fmt.Sprintf("at least: %s of CPU time, and it may be far more\nThere is no closer figure, since %s.\nA longer -timeout may help.\n", spelled(r.Low), r.Doubt)
	case CannotTell:
		return fmt.Sprintf("cannot tell: %s\nA longer -timeout may help.\n", r.Doubt)
	}
	figures := fmt.Sprintf("estimate: %s of CPU time\ninterval: %s to %s\n", spelled(r.Seconds), spelled(r.Low), spelled(r.High))
	if r.Given > 0 {
		return figures + fmt.Sprintf("sampled:  %d of the %d given cubes\n", r.Cubes, r.Given)
	}
	strategy := "cube"
	if r.Method == engine.March {
		strategy = "march"
	}
	return figures + fmt.Sprintf(`strategy: %s
sampled:  %d cubes, each about 1/%s of the tree
This is the time to refute the formula. If it has a model, that may be found much sooner.
`, strategy, r.Cubes, rounded(1/r.Size))
}

// spelled gives seconds, and beside them a unit that is easier to picture.
func spelled(seconds float64) string {
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"years", 365.25 * 86400}, {"days", 86400}, {"hours", 3600}, {"minutes", 60}} {
		if seconds >= 2*unit.seconds {
			return fmt.Sprintf("%s s (%s %s)", rounded(seconds), rounded(seconds/unit.seconds), unit.name)
		}
	}
	return rounded(seconds) + " s"
}

// rounded keeps two digits, which is more than an estimate has.
func rounded(x float64) string {
	if x < 10 || x >= 1e9 {
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return strconv.FormatFloat(math.Round(x/unit)*unit, 'f', 0, 64)
}
