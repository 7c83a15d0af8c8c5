// Package store keeps an experiment's runs in a journal: a header line with the
// format's version, then one JSON line a run. A shard's journal also has lines for
// its plans and for the files that it skips. Lines are only ever appended, so a
// kill at any moment costs at most the line that was being written.
package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lasolve/lasolve/internal/system/lock"
)

const (
	format  = "lasolve experiment"
	version = 2
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// entry is a line after the header. It has one of the three.
type entry struct {
	*Run
	Plan *Plan `json:"plan,omitempty"`
	Skip *Skip `json:"skipped,omitempty"`
}

// Contents is what a journal holds.
type Contents struct {
	Runs []Run // oldest first
	// Plan is the latest one, and nil unless the journal is a shard's.
	Plan       *Plan
	BeforePlan int    // how many of the runs precede Plan
	Skips      []Skip // those that follow Plan
}

// Read returns the whole lines of a journal, which may be in use.
func Read(path string) (Contents, error) {
	data, err := os.ReadFile(path)
	if err != nil || isCutHeader(data) {
		return Contents{}, err
	}
	contents, err := parse(wholeLines(data), "")
	if err != nil {
		return Contents{}, fmt.Errorf("%s: %w", path, err)
	}
	return contents, nil
}

// Journal is an open journal, locked against other processes.
type Journal struct{ file *os.File }

// Open opens or creates the journal at path. One of version 1 keeps its header,
// since the fields that runs have gained since then disturb no reader of it.
func Open(path string) (*Journal, Contents, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, Contents{}, err
	}
	journal := &Journal{file}
	contents, err := journal.load()
	if err != nil {
		_ = file.Close()
		return nil, Contents{}, fmt.Errorf("%s: %w", path, err)
	}
	return journal, contents, nil
}

func (j *Journal) load() (Contents, error) {
	if !lock.Take(j.file) {
		return Contents{}, errors.New("another experiment is using it; wait for that one, or choose another -out. " +
			"If none runs, the file system has kept a stale lock: replace the file with a copy of it")
	}
	data, err := io.ReadAll(j.file)
	if err != nil {
		return Contents{}, err
	}
	if isCutHeader(data) {
		if err := j.file.Truncate(0); err != nil {
			return Contents{}, err
		}
		return Contents{}, json.NewEncoder(j.file).Encode(header{format, version})
	}
	whole := wholeLines(data)
	contents, err := parse(whole, "; choose another -out")
	if err == nil && len(whole) < len(data) {
		err = j.file.Truncate(int64(len(whole)))
	}
	return contents, err
}

// isCutHeader reports whether data is all that a kill has left of a new journal, of any version.
func isCutHeader(data []byte) bool {
	for v := 1; v <= version; v++ {
		if line, _ := json.Marshal(header{format, v}); bytes.HasPrefix(line, data) {
			return true
		}
	}
	return false
}

func wholeLines(data []byte) []byte { return data[:bytes.LastIndexByte(data, '\n')+1] }

// parse adds the advice to its error if the file as a whole is of no use.
func parse(data []byte, advice string) (c Contents, err error) {
	first, rest, _ := bytes.Cut(data, []byte("\n"))
	var h header
	if json.Unmarshal(first, &h) != nil || h.Format != format {
		return c, errors.New("this is not the journal of an experiment" + advice)
	}
	if h.Version < 1 || h.Version > version {
		return c, fmt.Errorf("its format has version %d, and this lasolve reads versions 1 to %d%s", h.Version, version, advice)
	}
	number := 1
	for line := range bytes.Lines(rest) {
		number++
		var e entry
		switch err := json.Unmarshal(line, &e); {
		case err == nil && e.Run != nil && e.Result != "":
			c.Runs = append(c.Runs, *e.Run)
		case err == nil && e.Plan != nil && e.Plan.valid():
			c.Plan, c.BeforePlan, c.Skips = e.Plan, len(c.Runs), nil
		case err == nil && e.Skip != nil:
			c.Skips = append(c.Skips, *e.Skip)
		default:
			return Contents{}, fmt.Errorf("line %d is damaged; delete it, and its run is repeated", number)
		}
	}
	return c, nil
}

// Append adds a run.
func (j *Journal) Append(run Run) error { return j.write(entry{Run: &run}) }

// AppendPlan adds a plan, which takes the place of earlier plans and their skips.
func (j *Journal) AppendPlan(plan *Plan) error { return j.write(entry{Plan: plan}) }

// AppendSkip adds a file that cannot be read.
func (j *Journal) AppendSkip(skip Skip) error { return j.write(entry{Skip: &skip}) }

// write adds a line in a single write.
func (j *Journal) write(e entry) error { return json.NewEncoder(j.file).Encode(e) }

// Sync makes the lines so far outlast the machine.
func (j *Journal) Sync() error { return j.file.Sync() }

// Close flushes the journal to the disk and unlocks it.
func (j *Journal) Close() error { return errors.Join(j.Sync(), j.file.Close()) }
