package store

import "time"

// Result is the verdict on a run.
type Result string

// The results of a run.
const (
	Sat     Result = "SAT"
	Unsat   Result = "UNSAT"
	Unknown Result = "UNKNOWN"
	Timeout Result = "TIMEOUT"
	Memout  Result = "MEMOUT"
	Crash   Result = "CRASH"
	Wrong   Result = "WRONG"
)

// Solved reports whether r is an answer that stands.
func (r Result) Solved() bool { return r == Sat || r == Unsat }

// Setup is all that must be equal for a stored run to stand for a planned one.
type Setup struct {
	Solver      string  `json:"solver"`
	Instance    string  `json:"instance"`
	Seed        int     `json:"seed"`
	Command     string  `json:"command"`
	Programs    string  `json:"programs_sha256"`
	Formula     string  `json:"formula_sha256"`
	TimeLimit   float64 `json:"time_limit_seconds"`
	MemoryLimit int64   `json:"memory_limit_bytes"`
}

// Run is one solver's run on one file, judged on its own: before its answer is
// compared with the expected one or with other runs.
type Run struct {
	Setup
	// Inputs gives the SHA-256 of each other file that the command names and the run left unchanged.
	Inputs map[string]string `json:"inputs,omitempty"`

	Result       Result   `json:"result"`
	Checked      bool     `json:"model_checked,omitempty"`
	Proved       bool     `json:"proof_checked,omitempty"`
	Note         string   `json:"note,omitempty"`
	Wall         float64  `json:"wall_seconds"`
	CPU          float64  `json:"cpu_seconds"`
	Memory       int64    `json:"memory_bytes"`
	Splitting    *float64 `json:"splitting_seconds,omitempty"`
	Propagations *uint64  `json:"propagations,omitempty"`
	ExitCode     int      `json:"exit_code"`
	Jobs         int      `json:"jobs"`

	// Version 1 did not record these.
	Machine   string    `json:"machine,omitempty"` // the host's name
	Processor string    `json:"processor,omitempty"`
	Finished  time.Time `json:"finished,omitzero"`
}
