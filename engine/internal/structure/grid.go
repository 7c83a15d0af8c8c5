package structure

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// grid is a sparse matrix around a first literal. A row is a clause with that
// literal. A cell is a clause that has its column's literal instead.
type grid struct {
	rows     []gridRow
	columns  []gridColumn
	cells    []cell   // row by row
	members  []uint32 // the rows of the cells, column by column
	columnOf []uint32 // by literal: 1 + its column

	// chosen lists the columns of the best full part, besides the first literal's.
	chosen           []uint32
	open, candidates []uint32
}

type gridRow struct {
	ref        store.Ref
	start, end uint32 // in cells
	// reach counts the columns, in the order of choice, that the row has without a gap.
	reach int
}

type gridColumn struct {
	lit        cnf.Lit
	start, end uint32 // in members
	count      uint32 // of cells in open rows
	lastRow    uint32 // 1 + the last row with a cell here
	chosen     bool
	tied       bool // with the first choice
	nearness   uint64
}

type cell struct {
	ref    store.Ref
	column uint32
}

const (
	// maxFactoredSize is the most literals in a row.
	maxFactoredSize = 20
	// maxCells bounds the memory for one grid.
	maxCells = 1 << 22
	// After rowSample clauses, the search goes on only if one in sparseRows has a cell.
	rowSample, sparseRows = 256, 8
)

// gain returns the clauses saved by factoring a full grid.
func gain(columns, rows int) int { return columns*rows - columns - rows }

// findGrid fills the grid around first, and returns what choose does.
func (f *factorer) findGrid(first cnf.Lit) (saved int, tied bool) {
	g := &f.grid
	for _, column := range g.columns {
		g.columnOf[column.lit] = 0
	}
	g.rows, g.columns, g.cells = g.rows[:0], g.columns[:0], g.cells[:0]
	for seen, own := range f.of(first) {
		if f.spent() || len(g.cells) > maxCells || seen > rowSample+sparseRows*len(g.rows) {
			break
		}
		f.addRow(first, own)
	}
	if gain(len(g.columns)+1, len(g.rows)) < 1 {
		return 0, false
	}
	g.transpose()
	return g.choose(f.meter)
}

// addRow finds the cells of a row among the clauses of its rarest other literal.
func (f *factorer) addRow(first cnf.Lit, own occurrence) {
	lits := f.store.At(own.ref).Lits()
	f.charge(4)
	if len(lits) > maxFactoredSize {
		return
	}
	f.charge(len(lits))
	var others []occurrence
	for _, l := range lits {
		if l != first && (others == nil || len(f.of(l)) < len(others)) {
			others = f.of(l)
		}
	}
	// Of equal clauses only the earliest is a row, or their cells would count twice.
	for _, other := range others {
		if other.sum == own.sum {
			if other.ref != own.ref {
				return
			}
			break
		}
	}
	g := &f.grid
	rest, number, start := own.sum-mix(first), uint32(len(g.rows)+1), len(g.cells)
	for _, other := range others {
		l := unmix(other.sum - rest)
		// A clause that is just the rest gives 0.
		if uint(l) >= uint(len(g.columnOf)) || l == first || l == 0 {
			continue
		}
		place := raw.At(g.columnOf, l)
		if *place == 0 {
			g.columns = append(g.columns, gridColumn{lit: l})
			*place = uint32(len(g.columns))
		}
		if column := raw.At(g.columns, *place-1); column.lastRow != number {
			column.lastRow = number
			column.end++
			g.cells = append(g.cells, cell{other.ref, *place - 1})
		}
	}
	f.scan(2*len(others) + 4*(len(g.cells)-start))
	if len(g.cells) > start {
		g.rows = append(g.rows, gridRow{ref: own.ref, start: uint32(start), end: uint32(len(g.cells))})
	}
}

// transpose lists each column's rows. On entry a column's end counts its cells.
func (g *grid) transpose() {
	end := uint32(0)
	for i := range g.columns {
		column := &g.columns[i]
		column.start, column.end, end = end, end, end+column.end
	}
	g.members = slices.Grow(g.members[:0], len(g.cells))[:len(g.cells)]
	for i, r := range g.rows {
		for _, c := range g.cells[r.start:r.end] {
			column := raw.At(g.columns, c.column)
			*raw.At(g.members, column.end) = uint32(i)
			column.end++
		}
	}
}

// choose keeps adding the column that fills most of the open rows, and closes the
// rows that it leaves empty. It keeps the columns up to the greatest gain, and
// reports whether a column that it leaves out has lost a tie.
func (g *grid) choose(m *meter) (saved int, tied bool) {
	g.open, g.candidates, g.chosen = g.open[:0], g.candidates[:0], g.chosen[:0]
	for i := range g.rows {
		g.rows[i].reach = 0
		g.open = append(g.open, uint32(i))
	}
	for i := range g.columns {
		column := &g.columns[i]
		column.count, column.chosen, column.tied = column.end-column.start, false, false
		g.candidates = append(g.candidates, uint32(i))
	}
	m.scan(len(g.cells))
	keep := 0
	for {
		m.scan(2 * (len(g.candidates) + len(g.open)))
		next, found := g.fullest()
		if !found || gain(len(g.chosen)+len(g.candidates)+1, int(g.columns[next].count)) <= saved {
			break
		}
		g.take(next)
		if now := gain(len(g.chosen)+1, len(g.open)); now > saved {
			saved, keep = now, len(g.chosen)
		}
	}
	for _, column := range g.chosen[keep:] {
		g.columns[column].chosen = false
	}
	g.chosen = g.chosen[:keep]
	return saved, slices.ContainsFunc(g.columns, func(c gridColumn) bool { return c.tied && !c.chosen })
}

// fullest drops the candidates of no further use, and returns the best of the rest.
func (g *grid) fullest() (best uint32, found bool) {
	kept := g.candidates[:0]
	for _, i := range g.candidates {
		column := raw.At(g.columns, i)
		if column.chosen || column.count < 2 {
			continue
		}
		kept = append(kept, i)
		if !found || column.beats(raw.At(g.columns, best)) {
			best, found = i, true
		}
	}
	g.candidates = kept
	if len(g.chosen) == 0 {
		for _, i := range kept {
			g.columns[i].tied = g.columns[i].count == g.columns[best].count
		}
	}
	return best, found
}

func (c *gridColumn) beats(other *gridColumn) bool {
	switch {
	case c.count != other.count:
		return c.count > other.count
	case c.nearness != other.nearness:
		return c.nearness > other.nearness
	}
	return c.lit < other.lit
}

func (g *grid) take(i uint32) {
	column := &g.columns[i]
	column.chosen = true
	for _, member := range g.members[column.start:column.end] {
		if r := raw.At(g.rows, member); r.reach == len(g.chosen) {
			r.reach++
		}
	}
	g.chosen = append(g.chosen, i)
	open := g.open[:0]
	for _, member := range g.open {
		r := raw.At(g.rows, member)
		if r.reach == len(g.chosen) {
			open = append(open, member)
			continue
		}
		for _, c := range g.cells[r.start:r.end] {
			raw.At(g.columns, c.column).count--
		}
	}
	g.open = open
}

// chosenRows returns the rows that have every chosen column. It uses up the grid's rows.
func (g *grid) chosenRows() []gridRow {
	return slices.DeleteFunc(g.rows, func(r gridRow) bool { return r.reach < len(g.chosen) })
}
