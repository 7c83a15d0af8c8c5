package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// WriteCSV writes a header and the rows.
func WriteCSV(w io.Writer, rows []Row) error {
	const header = "solver,instance,result,wall_seconds,cpu_seconds,memory_mib,seed,class,family," +
		"expected,model,splitting_seconds,propagations,exit_code,time_limit_seconds,jobs,note,machine,proof\n"
	if _, err := io.WriteString(w, header); err != nil {
		return err
	}
	return AppendCSV(w, rows...)
}

// AppendCSV writes rows that continue what WriteCSV has written.
func AppendCSV(w io.Writer, rows ...Row) error {
	records := make([][]string, len(rows))
	for i := range rows {
		records[i] = rows[i].record()
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (r *Row) record() []string {
	var splitting, propagations, exitCode string
	if r.Splitting != nil {
		splitting = fixed(*r.Splitting, 3)
	}
	if r.Propagations != nil {
		propagations = strconv.FormatUint(*r.Propagations, 10)
	}
	if r.ExitCode >= 0 {
		exitCode = strconv.Itoa(r.ExitCode)
	}
	return []string{
		escapeFormulas(r.Solver), escapeFormulas(r.Instance), escapeFormulas(string(r.Result)),
		fixed(r.Wall, 4), fixed(r.CPU, 4), fixed(mebibytes(r.Memory), 1), strconv.Itoa(r.Seed),
		escapeFormulas(r.Class), escapeFormulas(r.Family), escapeFormulas(string(r.Expected)), r.evidence(store.Sat), splitting, propagations, exitCode,
		fixed(r.TimeLimit, -1), strconv.Itoa(r.Jobs), escapeFormulas(r.Note), escapeFormulas(r.Machine), r.evidence(store.Unsat),
	}
}

// evidence is empty unless the row has that answer.
func (r *Row) evidence(answer store.Result) string {
	switch {
	case r.Result != answer:
		return ""
	case r.Unchecked():
		return "unchecked"
	}
	return "checked"
}

func fixed(x float64, decimals int) string { return strconv.FormatFloat(x, 'f', decimals, 64) }

// escapeFormulas keeps a spreadsheet from taking text for a formula, by an apostrophe
// wherever a cell may begin. In many locales that includes after a semicolon.
func escapeFormulas(text string) string {
	cells := strings.Split(Printable(text), ";")
	for i, cell := range cells {
		if start := strings.TrimLeft(cell, ` "`); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
			cells[i] = "'" + cell
		}
	}
	return strings.Join(cells, ";")
}
