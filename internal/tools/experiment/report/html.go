package report

import (
	_ "embed" // the page's parts
	"encoding/json"
	"io"

	"github.com/lasolve/lasolve/internal/command/webpage"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

var (
	//go:embed page/page.html
	pageMarkup string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/tables.js
	tablesScript string
	//go:embed page/plots.js
	plotsScript string
	//go:embed third_party/chartjs/chart.umd.min.js
	chartScript string
	//go:embed third_party/chartjs/LICENSE.md
	chartLicence string
)

type pageRun struct {
	Solver    int          `json:"solver"`
	File      string       `json:"file"`
	Family    string       `json:"family"`
	Seed      int          `json:"seed"`
	Result    store.Result `json:"result"`
	Unchecked bool         `json:"unchecked,omitempty"`
	Wall      seconds      `json:"wall"`
	CPU       seconds      `json:"cpu"`
	Memory    float32      `json:"memory"`
	Splitting *float64     `json:"splitting,omitempty"`
	Note      string       `json:"note,omitempty"`
	Machine   string       `json:"machine"`
}

// WriteHTML writes the report as one page that needs no other file and no network.
func (r *Report) WriteHTML(w io.Writer) error {
	var runs []pageRun
	solvers := r.solverIndex()
	for _, row := range r.Rows {
		runs = append(runs, pageRun{
			solvers[row.Solver], row.Instance, row.Family, row.Seed, row.Result, row.Unchecked(),
			seconds(row.Wall), seconds(row.CPU), float32(mebibytes(row.Memory)), row.Splitting, row.Note, row.Machine,
		})
	}
	data, err := json.Marshal(struct { // It escapes <, > and &.
		Scope    string         `json:"scope"`
		Machines []string       `json:"machines,omitempty"`
		Limit    float64        `json:"limit"`
		Noise    float64        `json:"noise"`
		Repeat   int            `json:"repeat"`
		Solvers  []store.Solver `json:"solvers"`
		Baseline int            `json:"baseline"`
		Wrong    []string       `json:"wrong,omitempty"`
		Cautions []string       `json:"cautions,omitempty"`
		Overall  group          `json:"overall"`
		Classes  []group        `json:"classes,omitempty"`
		Families []group        `json:"families,omitempty"`
		Ranking  ranking        `json:"ranking"`
		Files    []file         `json:"files,omitempty"`
		Runs     []pageRun      `json:"runs,omitempty"`
	}{
		r.scope(), r.machines(), r.TimeLimit, r.Noise, r.Repeat, r.Solvers, r.Baseline, r.wrong, r.cautions(),
		r.overall, r.classes, r.families, r.ranking, r.files, runs,
	})
	if err != nil {
		return err
	}
	script := "/*\n" + chartLicence + "*/\n" + chartScript + tablesScript + plotsScript
	return webpage.Page{Markup: pageMarkup, Style: pageStyle, Script: script}.Write(w, data)
}
