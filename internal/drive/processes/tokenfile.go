package processes

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// ReadToken reads a token file, or standard input for "-".
func ReadToken(path string, warn func(string)) (protocol.Token, error) {
	// Anyone who reaches the master can test guesses against its public key.
	const shortest, longest = 16, 1024
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return "", fmt.Errorf("reading the token: %w", err)
		}
		defer file.Close()
	}
	content, err := io.ReadAll(io.LimitReader(file, longest+1))
	if err != nil {
		return "", fmt.Errorf("reading the token: %w", err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(content), "\ufeff"))
	if len(token) < shortest || len(content) > longest || strings.ContainsFunc(token, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
		return "", fmt.Errorf("%s holds no token, which is one word of %d characters or more; lasolve writes one if its -token-file does not exist", path, shortest)
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
		warn(fmt.Sprintf("other users may read the token in %s; run chmod 600 on it", path))
	}
	return protocol.Token(token), nil
}

// EnsureToken reads a token file, which it writes first if there is none.
func EnsureToken(path string, warn func(string)) (protocol.Token, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := writeToken(path); err != nil {
			if cause, ok := errors.AsType[*fs.PathError](err); ok {
				err = cause.Err
			}
			return "", fmt.Errorf("cannot write the token to %s: %w", path, err)
		}
	}
	return ReadToken(path, warn)
}

// writeToken lets nobody see a part of the token, and keeps one that another master has just written.
func writeToken(path string) error {
	path, err := output.Follow(path)
	if err != nil {
		return err
	}
	defer output.SyncFolder(filepath.Dir(path))
	file, err := os.CreateTemp(filepath.Dir(path), ".token-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = fmt.Fprintln(file, transport.NewToken())
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Link(file.Name(), path); err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	return os.Rename(file.Name(), path) // Some file systems have no links.
}
