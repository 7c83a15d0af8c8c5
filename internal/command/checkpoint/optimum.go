package checkpoint

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask/optimise"
)

const optimumHeader = "lasolve optimum 1\n"

// Optimum is the checkpoint of an optimisation.
type Optimum struct {
	// Problem is its Digest. Checked says that the refutations behind the lower bound were checked.
	Problem string `json:"problem"`
	Checked bool   `json:"checked"`
	optimise.Saved
}

// Digest hashes a weighted input as it was read, with the literals that are assumed.
func Digest(input *cnf.Input, assumed []cnf.Lit) string {
	hash := sha256.New()
	out := bufio.NewWriter(hash) // A hash takes everything.
	put := func(n uint64) { _, _ = out.Write(binary.AppendUvarint(out.AvailableBuffer(), n)) }
	putAll := func(lits []cnf.Lit) {
		put(uint64(len(lits)))
		for _, l := range lits {
			put(uint64(l))
		}
	}
	put(uint64(input.Written().Vars))
	putAll(input.Written().Lits)
	putAll(assumed)
	put(uint64(len(input.Weighted.Soft)))
	for _, s := range input.Weighted.Soft {
		put(s.Weight)
		putAll(s.Lits)
	}
	if opb := input.Weighted.OPB; opb != nil {
		for _, q := range opb.Inequalities {
			put(uint64(q.Least))
			put(uint64(len(q.Terms)))
			for _, t := range q.Terms {
				put(uint64(t.Weight))
				put(uint64(t.Lit))
			}
		}
	}
	_ = out.Flush()
	return hex.EncodeToString(hash.Sum(nil))
}

// LoadOptimum returns the checkpoint of the problem with that Digest, or nil if the folder has none.
func (f *Folder) LoadOptimum(problem string) (*Optimum, error) {
	data, err := os.ReadFile(f.file(optimumName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, f.refuseIfThere(stateName)
	} else if err != nil {
		return nil, fmt.Errorf("reading the checkpoint: %w", err)
	}
	line, known := bytes.CutPrefix(data, []byte(optimumHeader))
	_, text, _ := bytes.Cut(bytes.TrimSpace(line), []byte(" "))
	var o Optimum
	switch {
	case !known:
		return nil, f.refusal(optimumName, errors.New("is damaged, or of a later format version than 1"))
	case !bytes.Equal(line, withChecksum(text)) || json.Unmarshal(text, &o) != nil:
		return nil, f.refusal(optimumName, errors.New("is damaged: its checksum is wrong"))
	case o.Problem != problem:
		return nil, f.ofAnotherFormula()
	}
	return &o, nil
}

// SaveOptimum replaces the checkpoint.
func (f *Folder) SaveOptimum(o Optimum) error {
	text, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return f.replace(optimumName, func(w io.Writer) error {
		_, err := w.Write(append([]byte(optimumHeader), withChecksum(text)...))
		return err
	})
}
