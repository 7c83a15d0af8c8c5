package check

// Small formulas reach the collection of garbage.
func init() { leastGarbage = 16 }
