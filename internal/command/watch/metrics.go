package watch

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// exposition is Prometheus's text format, version 0.0.4.
type exposition struct {
	strings.Builder
	family string
}

var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func label(name, value string) string { return name + `="` + labelEscapes.Replace(value) + `"` }

// begin opens a family of samples. By Prometheus's convention, the name says whether it is a counter.
func (e *exposition) begin(name, help string) *exposition {
	kind := "gauge"
	e.family = "lasolve_" + name
	if strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	fmt.Fprintf(&e.Builder, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", e.family, help, kind)
	return e
}

func (e *exposition) add(value float64, labels ...string) {
	name := e.family
	if len(labels) > 0 {
		name += "{" + strings.Join(labels, ",") + "}"
	}
	fmt.Fprintln(&e.Builder, name, strconv.FormatFloat(value, 'f', -1, 64))
}

func (r *Record) metrics() string {
	var e exposition
	f := r.figures()
	work := &f.Totals.Work
	e.begin("info", "The run.").add(1, label("formula", r.about.Formula), label("strategy", r.about.Strategy), label("version", r.about.Version))
	e.begin("elapsed_seconds", "Wall time since the run began.").add(f.Now.seconds())
	e.begin("incarnations", "Incarnations present, by machine.")
	for _, machine := range slices.Sorted(maps.Keys(f.machines)) {
		e.add(float64(f.machines[machine]), label("machine", machine))
	}
	e.begin("incarnations_lost_total", "Incarnations that died or froze.").add(float64(f.Totals.Lost))
	e.begin("memory_bytes", "Memory of all incarnations.").add(float64(f.Memory))
	e.begin("nodes_open", "Open nodes of the partition tree.").add(float64(f.Nodes[open]))
	e.begin("nodes_closed_total", "Nodes that were refuted, or whose children were.").add(float64(f.Nodes[closed]))
	e.begin("refuted_ratio", "Estimated share of the space that is refuted.").add(f.Refuted)
	if f.SecondsLeft > 0 {
		e.begin("remaining_seconds", "Estimated wall time until all is refuted; absent without a reliable estimate.").add(f.SecondsLeft)
	}
	e.begin("conflicts_total", "Conflicts of all searches.").add(float64(work.Conflicts))
	e.begin("propagations_total", "Propagations of all searches.").add(float64(work.Propagations))
	e.begin("lookahead_branches_total", "Branches of lookahead's own trees.").add(float64(work.LookaheadNodes))
	e.begin("cubes_total", "Cubes that lookahead left to CDCL.").add(float64(work.Cubes))
	e.begin("clauses_offered_total", "Clauses that incarnations offered for sharing.").add(float64(f.Totals.Offered))
	e.begin("clauses_imported_total", "Shared clauses that incarnations took in.").add(float64(work.Imported))
	e.begin("clauses_relayed_total", "Clauses relayed, by the depth of their tag; the last depth takes all deeper ones.")
	for depth, count := range f.Totals.Relayed {
		e.add(float64(count), label("depth", strconv.Itoa(depth)))
	}
	return e.String()
}
