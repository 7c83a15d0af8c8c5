package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

// packSample returns an archive of two files that were written at the given time.
func packSample(t *testing.T, name string, written time.Time) []byte {
	t.Helper()
	t.Setenv("SOURCE_DATE_EPOCH", "1000000000")
	path, folder := filepath.Join(t.TempDir(), name), t.TempDir()
	t.Chdir(folder)
	err := errors.Join(
		os.Mkdir("bin", 0o700), os.WriteFile("bin/lasolve", []byte("program"), 0o700), os.WriteFile("LICENSE", []byte("licence"), 0o600),
		os.Chtimes("LICENSE", written, written), writeArchive(path, folder),
	)
	if err != nil {
		t.Fatal(err)
	}
	packed, _ := os.ReadFile(path)
	return packed
}

func TestArchivesDoNotDependOnTheTimeOfTheBuild(t *testing.T) {
	for _, name := range []string{"a.tar.gz", "a.zip"} {
		if !bytes.Equal(packSample(t, name, time.Now()), packSample(t, name, time.Now().Add(-time.Hour))) {
			t.Errorf("%s differs from one packing to the next", name)
		}
	}
}

func TestTarListsFoldersFirstAndKeepsModes(t *testing.T) {
	plain, err := gzip.NewReader(bytes.NewReader(packSample(t, "a.tar.gz", time.Now())))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for r := tar.NewReader(plain); ; {
		header, err := r.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		content, _ := io.ReadAll(r)
		got = append(got, fmt.Sprintf("%o %s %s", header.Mode, header.Name, content))
	}
	if !slices.Equal(got, []string{"600 LICENSE licence", "700 bin/ ", "700 bin/lasolve program"}) {
		t.Errorf("got %q", got)
	}
}

func TestZipHoldsTheFiles(t *testing.T) {
	packed := packSample(t, "a.zip", time.Now())
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := fs.ReadFile(archive, "bin/lasolve"); err != nil || string(got) != "program" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAModuleWithoutALicenceIsRefused(t *testing.T) {
	folder := fstest.MapFS{"m.go": {}}
	if _, err := licences("example.com/m v1.0.0", folder); err == nil {
		t.Error("no licence, and no error")
	}
	folder["COPYING"] = &fstest.MapFile{Data: []byte("terms")}
	if text, err := licences("example.com/m v1.0.0", folder); err != nil || !strings.Contains(text, "example.com/m v1.0.0: COPYING\n\nterms") {
		t.Errorf("got %q, %v", text, err)
	}
}
