package experiment

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// The contents of the -out folder.
const (
	journalName = "runs.jsonl"
	csvName     = "results.csv"
	pageName    = "report.html"
	plainFolder = ".plain"
)

// folder is where the journal and the reports go.
type folder struct {
	path    string
	files   *output.Set
	page    *output.File
	journal *store.Journal
	// stored is what the journal held when it was opened.
	stored store.Contents
}

// openFolder makes the folder, and refuses one in which an input or a file of the user's would be destroyed.
func openFolder(path string, inputs []string) (*folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, fmt.Errorf("-out: %w", err)
	}
	f := &folder{path: path, files: output.NewSet("", inputs...)}
	err := cmp.Or(refuseForeign(path), refuseInputsAmongCopies(path, inputs), f.files.AnswerOnStdout())
	if err == nil {
		err = f.open()
	}
	if err != nil {
		f.files.Discard()
		return nil, err
	}
	return f, nil
}

func (f *folder) open() (err error) {
	// These two are written in other ways, and opened here only for the checks.
	for _, name := range []string{journalName, csvName} {
		path := filepath.Join(f.path, name)
		file, err := f.files.Open("-out", path, output.Other)
		if err != nil {
			return err
		}
		if file.IsStream() {
			return fmt.Errorf("%s is not a regular file, and has to be written more than once; remove it, or choose another -out", path)
		}
	}
	if f.page, err = f.files.Open("-out", filepath.Join(f.path, pageName), output.Other); err != nil {
		return err
	}
	f.journal, f.stored, err = store.Open(filepath.Join(f.path, journalName))
	return err
}

func (f *folder) close() {
	_ = f.journal.Close() // publish has flushed it, unless there is an error already.
	f.files.Discard()
}

// refuseForeign guards files of the same names that no experiment wrote.
func refuseForeign(out string) error {
	if _, err := os.Stat(filepath.Join(out, journalName)); err == nil {
		return nil
	}
	for _, name := range []string{csvName, pageName, plainFolder} {
		if _, err := os.Lstat(filepath.Join(out, name)); err == nil {
			return fmt.Errorf("%s holds a %s but no %s, so it is not an experiment's folder; choose another -out", out, name, journalName)
		}
	}
	return nil
}

// refuseInputsAmongCopies guards against the removal of the plain copies' folder at the end.
func refuseInputsAmongCopies(out string, inputs []string) error {
	copies := realPath(filepath.Join(out, plainFolder))
	if copies == "" {
		return nil
	}
	for _, path := range inputs {
		if strings.HasPrefix(realPath(path), copies+string(filepath.Separator)) {
			return fmt.Errorf("%s lies in %s, which the experiment removes; move it, or choose another -out", path, copies)
		}
	}
	return nil
}

// realPath returns "" if nothing is at path.
func realPath(path string) string {
	absolute, _ := filepath.Abs(path)
	resolved, _ := filepath.EvalSymlinks(absolute)
	return resolved
}
