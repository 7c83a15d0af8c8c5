package check

// Small formulas reach the collection of garbage, and the dropping of watches.
func init() { leastGarbage, patience = 16, 2 }
