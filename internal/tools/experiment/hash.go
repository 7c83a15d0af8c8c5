package experiment

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"sync"
)

// fileState changes when a file is written.
type fileState struct{ size, modified int64 }

func stateOf(info fs.FileInfo) fileState { return fileState{info.Size(), info.ModTime().UnixNano()} }

// unchanged reports whether the file at path is still in this state.
func (s fileState) unchanged(path string) bool {
	info, err := os.Stat(path)
	return err == nil && stateOf(info) == s
}

// hashCache reads a file again only when its state has changed.
type hashCache struct {
	mutex sync.Mutex
	known map[string]hashed
}

type hashed struct {
	state fileState
	sum   string
}

// sum returns the SHA-256 of a regular file.
func (c *hashCache) sum(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", fmt.Errorf("%s is not a regular file", path)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if known, ok := c.known[path]; ok && known.state == stateOf(info) {
		return known.sum, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	if c.known == nil {
		c.known = map[string]hashed{}
	}
	c.known[path] = hashed{stateOf(info), hex.EncodeToString(hash.Sum(nil))}
	return c.known[path].sum, nil
}

// sums returns the SHA-256 of those files that can be read.
func (c *hashCache) sums(paths iter.Seq[string]) map[string]string {
	sums := map[string]string{}
	for path := range paths {
		if sum, err := c.sum(path); err == nil {
			sums[path] = sum
		}
	}
	return sums
}
