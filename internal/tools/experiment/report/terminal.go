package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	bestName = "(per-file best)"
	// wrongListed bounds the wrong answers that the terminal lists, so that the first stays in sight.
	wrongListed = 10
)

// WriteSummary writes the summary for the terminal. Wrong answers come first.
func (r *Report) WriteSummary(w io.Writer) error {
	var out strings.Builder
	for _, wrong := range r.wrong[:min(len(r.wrong), wrongListed)] {
		fmt.Fprintln(&out, "WRONG:", Printable(wrong))
	}
	if more := len(r.wrong) - wrongListed; more > 0 {
		fmt.Fprintf(&out, "WRONG: %d more, listed in report.html\n", more)
	}
	if r.HasWrong() {
		out.WriteByte('\n')
	}
	fmt.Fprintf(&out, "%s; times in seconds; ratios to %s\n", r.scope(), Printable(r.Solvers[r.Baseline].Name))
	if len(r.files) > 0 {
		writeTable(&out, r.overallTable())
	}
	if len(r.classes) > 0 {
		writeTable(&out, r.classTable())
	}
	writeParagraph(&out, r.machines())
	writeParagraph(&out, r.cautions())
	_, err := io.WriteString(w, out.String())
	return err
}

func writeParagraph(out *strings.Builder, lines []string) {
	if len(lines) > 0 {
		out.WriteByte('\n')
	}
	for _, line := range lines {
		fmt.Fprintln(out, Printable(line))
	}
}

// lineNames names the lines of a table: the solvers and, among several, the per-file best.
func (r *Report) lineNames() []string {
	var names []string
	for _, s := range r.Solvers {
		names = append(names, Printable(s.Name))
	}
	if len(names) > 1 {
		names = append(names, bestName)
	}
	return names
}

func (r *Report) overallTable() [][]string {
	table := [][]string{{"solver", "solved", "SAT", "UNSAT", "unchecked", "median", "mean", "PAR-2", "ratio [95%]", "CPU/wall", "split", "MiB", "best", "rank", "unsolved"}}
	for i, name := range r.lineNames() {
		m := r.overall.Solvers[i]
		ratio, splitting, best, rank, unsolved := m.Ratio.String(), "", "", "", ""
		if i == r.Baseline {
			ratio = "1"
		}
		if m.Splitting != nil {
			splitting = fixed(*m.Splitting, 2)
		}
		if i < len(r.Solvers) {
			best, rank, unsolved = strconv.Itoa(m.Best), strconv.Itoa(m.Rank), m.unsolved()
		}
		table = append(table, []string{
			name, fmt.Sprintf("%d/%d", m.Sat+m.Unsat, m.Runs), strconv.Itoa(m.Sat), strconv.Itoa(m.Unsat), strconv.Itoa(m.Unchecked),
			fixed(m.Median, 3), fixed(m.Mean, 3), fixed(m.Par2, 3), ratio, fixed(m.Load, 2), splitting, fixed(m.Memory, 0), best, rank, unsolved,
		})
	}
	return table
}

func (r *Report) classTable() [][]string {
	table := [][]string{{"PAR-2 (solved)"}}
	for _, class := range r.classes {
		table[0] = append(table[0], Printable(class.Name))
	}
	for i, name := range r.lineNames() {
		line := []string{name}
		for _, class := range r.classes {
			m := class.Solvers[i]
			line = append(line, fmt.Sprintf("%.3f (%d/%d)", m.Par2, m.Sat+m.Unsat, m.Runs))
		}
		table = append(table, line)
	}
	return table
}

func (m *measures) unsolved() string {
	var parts []string
	names := []string{"WRONG", "CRASH", "MEMOUT", "TIMEOUT", "UNKNOWN"}
	for i, n := range []int{m.Wrong, m.Crash, m.Memout, m.Timeout, m.Unknown} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, names[i]))
		}
	}
	return strings.Join(parts, ", ")
}

// writeTable aligns the first column left and the others right, and drops those with only a heading.
func writeTable(out *strings.Builder, table [][]string) {
	lines := make([]string, len(table))
	for column := range table[0] {
		if !slices.ContainsFunc(table[1:], func(line []string) bool { return line[column] != "" }) {
			continue
		}
		width := 0
		for _, line := range table {
			width = max(width, utf8.RuneCountInString(line[column]))
		}
		width += 2
		if column == 0 {
			width = 2 - width
		}
		for i, line := range table {
			lines[i] += fmt.Sprintf("%*s", width, line[column])
		}
	}
	out.WriteByte('\n')
	for _, line := range lines {
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
}
