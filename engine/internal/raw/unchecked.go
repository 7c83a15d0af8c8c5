//go:build !checked

package raw

// Checked reports whether bounds and invariants are checked.
const Checked = false
