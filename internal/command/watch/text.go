package watch

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// line returns the figures in at most width columns, in shorter words if need be.
func (f *figures) line(width int) string {
	elapsed := duration(f.Now.seconds())
	text := elapsed + "  " + string(f.Phase)
	if f.Phase == searching {
		rate, unit, shortUnit := f.ConflictRate, "conflicts/s", "confl/s"
		if f.Totals.Work.Conflicts == 0 && f.BranchRate > 0 {
			rate, unit, shortUnit = f.BranchRate, "branches/s", "br/s"
		}
		left, incarnations := "", "incarnations"
		if f.SecondsLeft > 0 {
			left = "  ~" + duration(f.SecondsLeft) + " left"
		}
		if f.Incarnations == 1 {
			incarnations = "incarnation"
		}
		nodes := fmt.Sprintf("%s open, %s closed", count(float64(f.Nodes[open])), count(float64(f.Nodes[closed])))
		words := func(incarnations, nodes, unit, refuted string) string {
			return fmt.Sprintf("%s  %d %s  %s  %s %s  %s  %s%s", elapsed, f.Incarnations, incarnations, nodes,
				count(rate), unit, size(f.Memory), refuted, left)
		}
		text = words(incarnations, "nodes "+nodes, unit, percent(f.Refuted)+" refuted")
		if len(text) > width {
			text = words("inc", nodes, shortUnit, percent(f.Refuted))
		}
		if f.optimises() {
			text = fmt.Sprintf("%s  bounds %s  %d %s  %s %s", elapsed, f.bounds, f.Incarnations, incarnations, count(rate), unit)
		}
		if len(text) > width {
			text = strings.ReplaceAll(text, "  ", " ")
		}
	}
	return text[:min(len(text), max(width, 0))]
}

func (b bounds) optimises() bool { return b != bounds{} }

func (b bounds) String() string { return cmp.Or(b.Lower, "?") + " to " + cmp.Or(b.Upper, "?") }

const rowFormat, boundsFormat = "%8s %12s %7s %7s %11s %10s %9s %8s %8s", "%8s %12s %11s %20s %20s"

func (f *figures) heading() string {
	if f.optimises() {
		return fmt.Sprintf(boundsFormat, "time", "incarnations", "conflicts/s", "lower bound", "upper bound")
	}
	return fmt.Sprintf(rowFormat, "time", "incarnations", "open", "closed", "conflicts/s", "branches/s", "memory", "refuted", "left")
}

func (f *figures) row() string {
	if f.optimises() {
		return fmt.Sprintf(boundsFormat, duration(f.Now.seconds()), fmt.Sprint(f.Incarnations), count(f.ConflictRate), cmp.Or(f.Lower, "-"), cmp.Or(f.Upper, "-"))
	}
	left := "-"
	if f.SecondsLeft > 0 {
		left = duration(f.SecondsLeft)
	}
	return fmt.Sprintf(rowFormat, duration(f.Now.seconds()), fmt.Sprint(f.Incarnations), count(float64(f.Nodes[open])),
		count(float64(f.Nodes[closed])), count(f.ConflictRate), count(f.BranchRate), size(f.Memory), percent(f.Refuted), left)
}

func duration(seconds float64) string {
	const minute, hour, day, year = 60, 3600, 86400, 365 * 86400
	if seconds >= 1000*year {
		return "1000y+"
	}
	switch s := int64(seconds); {
	case s < minute:
		return fmt.Sprintf("%ds", s)
	case s < hour:
		return fmt.Sprintf("%dm%02ds", s/minute, s%minute)
	case s < day:
		return fmt.Sprintf("%dh%02dm", s/hour, s%hour/minute)
	case s < year:
		return fmt.Sprintf("%dd%02dh", s/day, s%day/hour)
	default:
		return fmt.Sprintf("%dy", s/year)
	}
}

func count(n float64) string {
	switch {
	case n < 1e4:
		return fmt.Sprintf("%.0f", n)
	case n < 1e6:
		return fmt.Sprintf("%.0fk", n/1e3)
	}
	return fmt.Sprintf("%.1fM", n/1e6)
}

func size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%dMiB", bytes>>20)
	}
	return fmt.Sprintf("%.1fGiB", float64(bytes)/(1<<30))
}

// percent rounds down, so that 100% means all.
func percent(share float64) string { return fmt.Sprintf("%.1f%%", math.Floor(1000*share)/10) }
