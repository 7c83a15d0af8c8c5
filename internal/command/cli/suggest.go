package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// synonyms maps what other solvers call a flag to its name here.
var synonyms = map[string]string{
	"-j": "-np", "-threads": "-np", "-cores": "-np", "-t": "-timeout", "-time-limit": "-timeout",
	"-q": "-quiet", "-drat": "-proof", "-output": "-o",
}

// elsewhere has the names that users try for features which have no such flag. The nearest flag would be a tuning option.
var elsewhere = map[string]string{
	"-backbone": "lasolve explain -backbone lists the literals that hold in every model",
	"-minimize": "lasolve minimises the cost of WCNF or OPB without one, and lasolve explain minimises a core",
}

// explainFlagError adds the way out to an error of package flag.
func explainFlagError(err error, d defined, program Command) error {
	typed, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: ")
	if !unknown {
		return fmt.Errorf("%w; see %s -help", err, d.title)
	}
	if feature := elsewhere[typed]; feature != "" {
		return fmt.Errorf("there is no flag %s; %s; for options of the search, see %s -help-tuning", typed, feature, program.Name)
	}
	names := d.flagNames()
	meant := synonyms[typed]
	if !slices.Contains(names, meant) {
		meant = nearest(typed, names)
	}
	if meant != "" {
		return fmt.Errorf("there is no flag %s; did you mean %s?", typed, meant)
	}
	for _, other := range defineAll(program) {
		if slices.Contains(other.flagNames(), typed) {
			return fmt.Errorf("%s is a flag of %s, not of %s; see %[3]s -help", typed, other.title, d.title)
		}
	}
	return fmt.Errorf("there is no flag %s; see %s -help", typed, d.title)
}

func (d defined) flagNames() []string {
	return append(namesOf(d.flags.flagsOf(ordinary, tuning)), "-help")
}

// nearest returns the name that typed most likely stands for, or "". Ties go to the earlier name.
func nearest(typed string, names []string) string {
	typed = strings.ToLower(typed)
	letters := len(strings.TrimPrefix(typed, "-"))
	best, bestDistance := "", min(letters/2, 2)+1
	for _, name := range names {
		distance := levenshtein.ComputeDistance(typed, name)
		if letters >= 3 && strings.HasPrefix(name, typed) || len(name) > 2 && strings.TrimRight(typed, "0123456789") == name {
			distance = min(distance, 1) // The name is cut short, or its number follows without a blank.
		}
		if distance < bestDistance {
			best, bestDistance = name, distance
		}
	}
	return best
}
