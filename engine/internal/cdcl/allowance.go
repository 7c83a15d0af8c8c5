package cdcl

// allowance holds exports to a rate. The further they run ahead of it (its debt), the lower the
// glue that it admits, so the limit settles where the best clauses just use up the rate.
type allowance struct {
	// rate is in literals for a million ticks, and debt in millionths of a literal.
	rate, debt int64
	paidAt     int64
}

// SetExportRate bounds the literals of long clauses that are exported in a million ticks. 0 is no bound.
func (s *Solver) SetExportRate(literals int) { s.exchange.allowance.rate = int64(literals) }

func (a *allowance) admits(size uint32, glue uint8, glueLimit float64, ticks int64) bool {
	const million, horizonTicks = 1_000_000, 20_000_000
	if a.rate == 0 {
		return float64(glue) <= glueLimit
	}
	a.debt, a.paidAt = max(0, a.debt-min(ticks-a.paidAt, horizonTicks)*a.rate), ticks
	most := horizonTicks * a.rate
	// The first half of the debt is free, so that a rate that is rarely reached changes nothing.
	room := min(1, float64(2*(most-a.debt))/float64(most))
	if float64(glue) > room*glueLimit {
		return false
	}
	a.debt += million * int64(size)
	return true
}
