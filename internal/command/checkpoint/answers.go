package checkpoint

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
)

const answersHeader = "lasolve answers 1\n"

// Answers is the checkpoint of a stream: a line for each hard question that has been answered.
type Answers struct {
	file *os.File
	// checked says that this run checks its refutations, and so takes no others.
	checked bool
	byKey   map[string]keptAnswer
}

type keptAnswer struct {
	Key     string     `json:"key"`
	Status  run.Status `json:"status"`
	Model   []byte     `json:"model,omitempty"`
	Needed  []cnf.Lit  `json:"needed,omitempty"`
	Checked bool       `json:"checked,omitempty"`
}

// OpenAnswers reads what earlier runs have kept. A last line that a kill has cut short is dropped.
func (f *Folder) OpenAnswers(checked bool) (*Answers, error) {
	file, err := os.OpenFile(f.file(answersName), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	a := &Answers{file: file, checked: checked, byKey: map[string]keptAnswer{}}
	if err := a.load(); err != nil {
		_ = file.Close()
		return nil, f.refusal(answersName, err)
	}
	return a, nil
}

func (a *Answers) load() error {
	data, err := io.ReadAll(a.file)
	if err != nil {
		return fmt.Errorf("cannot be read: %w", err)
	}
	if bytes.HasPrefix([]byte(answersHeader), data) {
		_, err := a.file.WriteString(answersHeader[len(data):])
		return err
	}
	whole := data[:bytes.LastIndexByte(data, '\n')+1]
	lines, known := bytes.CutPrefix(whole, []byte(answersHeader))
	if !known {
		return errors.New("is damaged, or of a later format version than 1")
	}
	for line := range bytes.Lines(lines) {
		var kept keptAnswer
		_, text, _ := bytes.Cut(bytes.TrimSpace(line), []byte(" "))
		if !bytes.Equal(line, withChecksum(text)) || json.Unmarshal(text, &kept) != nil {
			return errors.New("is damaged: a line's checksum is wrong")
		}
		a.byKey[kept.Key] = kept
	}
	return a.file.Truncate(int64(len(whole)))
}

func withChecksum(text []byte) []byte {
	return fmt.Appendf(nil, "%08x %s\n", crc32.ChecksumIEEE(text), text)
}

// Len counts the answers that earlier runs have kept.
func (a *Answers) Len() int { return len(a.byKey) }

// Find implements ask.Answers.
func (a *Answers) Find(key ask.Key) (run.Answer, bool) {
	kept, found := a.byKey[hex.EncodeToString(key[:])]
	usable := kept.Status == run.Satisfiable || kept.Checked || !a.checked
	return run.Answer{Status: kept.Status, Model: kept.Model, Needed: kept.Needed}, found && usable
}

// Keep implements ask.Answers. It does not wait for the disk, since an answer that is lost is only found again.
func (a *Answers) Keep(key ask.Key, answer run.Answer) error {
	text, err := json.Marshal(keptAnswer{hex.EncodeToString(key[:]), answer.Status, answer.Model, answer.Needed, a.checked})
	if err == nil {
		_, err = a.file.Write(withChecksum(text))
	}
	if err != nil {
		return fmt.Errorf("saving the checkpoint: %w", err)
	}
	return nil
}
