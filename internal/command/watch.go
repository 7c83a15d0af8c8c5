package command

import (
	"crypto/rand"
	"fmt"
	"os"

	watching "github.com/lasolve/lasolve/internal/command/watch"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/system/output"
)

// WatchConfig says how a run is shown while it lasts.
type WatchConfig struct {
	// HTTP, if set, is where the page is served. HTTPToken, if set, is the user's own token for it.
	HTTP       *watching.Address
	HTTPToken  string
	ReportPath string
}

type watch struct {
	// record is nil if nobody watches.
	record *watching.Record
	line   *watching.Line
}

func (v *invocation) startRecord() {
	if v.Quiet && v.HTTP == nil && v.ReportPath == "" {
		return
	}
	about := watching.About{Formula: v.Path, Strategy: string(v.Options.Strategy), Version: v.Version}
	if v.Path == "-" {
		about.Formula = "standard input"
	}
	v.watch.record = watching.NewRecord(about, v.start)
}

func (v *invocation) startWatching() error {
	if v.HTTP != nil {
		if err := v.servePage(v.watch.record); err != nil {
			return fmt.Errorf("-http: %w", err)
		}
	}
	if !v.Quiet {
		v.locked(v.showProgress)
	}
	return nil
}

// showProgress starts the live line for a terminal, and the table unless the line stands in its place.
func (v *invocation) showProgress() {
	line, onTerminal := watching.NewLine(output.Stderr), watching.IsTerminal(os.Stdout)
	if line == nil || !onTerminal {
		go v.watch.record.PrintTable(v.printRow)
	}
	if line == nil {
		return
	}
	if onTerminal {
		v.Stdout = line.Sharing(v.Stdout)
	}
	warn := v.Warn
	v.Warn = func(message string) { line.Aside(func() { warn(message) }) }
	v.watch.line = line
	go line.Show(v.watch.record)
}

// printRow waits for a listing of models without holding the mutex, so that a stalled reader of the output cannot keep the run from ending.
func (v *invocation) printRow(row string) {
	var models *modelOutput
	v.locked(func() { models = v.models })
	if models == nil {
		v.comment("%s", row)
		return
	}
	models.writing.Lock()
	defer models.writing.Unlock()
	if v.locked(func() {}) {
		_, _ = fmt.Fprintln(v.Stdout, "c", row)
	}
}

// servePage starts the server and says where it is. A token goes to a terminal or a private file, never into a log.
func (v *invocation) servePage(record *watching.Record) error {
	token := v.HTTPToken
	if token == "" && v.HTTP.NeedsToken() {
		token = rand.Text()
	}
	server, err := watching.Serve(record, *v.HTTP, token)
	if err != nil {
		return err
	}
	v.atEnd(server.Close)
	where := server.URL()
	switch full := where + "?token=" + token; {
	case token == "":
	case v.HTTPToken != "":
		where += "?token=YOUR_TOKEN"
	case watching.IsTerminal(os.Stderr):
		where = full
	default:
		path, err := watching.SavePrivately(full)
		if err != nil {
			return fmt.Errorf("saving the token: %w", err)
		}
		v.atEnd(func() { _ = os.Remove(path) })
		where += " behind a token; the whole address is in " + path
	}
	v.locked(func() { fmt.Fprintln(output.Stderr, "lasolve: watch the run at", where) })
	return nil
}

// stopWatching ends the record, and takes the line away.
func (v *invocation) stopWatching(r result) {
	if v.watch.record != nil {
		v.watch.record.End(outcomeOf(r))
	}
	if v.watch.line != nil {
		v.watch.line.Close()
	}
}

func outcomeOf(r result) string {
	switch {
	case r.err != nil:
		return "failed: " + r.err.Error()
	case r.Status == run.Unknown:
		return string(r.Status) + ": " + r.Reason
	}
	return string(r.Status)
}
