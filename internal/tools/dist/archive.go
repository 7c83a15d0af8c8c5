package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"testing/fstest"
	"time"
)

// writeArchive writes a .tar.gz, or under any other name a zip file.
func writeArchive(path, folder string) error {
	files, err := readFolder(folder)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	if strings.HasSuffix(path, ".tar.gz") {
		compressor := gzip.NewWriter(&packed)
		w := tar.NewWriter(compressor)
		err = errors.Join(w.AddFS(files), w.Close(), compressor.Close())
	} else {
		w := zip.NewWriter(&packed)
		err = errors.Join(w.AddFS(files), w.Close())
	}
	if err != nil {
		return err
	}
	return os.WriteFile(path, packed.Bytes(), 0o666)
}

// readFolder gives the files no owner, and the time in SOURCE_DATE_EPOCH, so that a commit always gives the same archive.
func readFolder(folder string) (fstest.MapFS, error) {
	date := time.Now()
	if seconds, err := strconv.ParseInt(os.Getenv("SOURCE_DATE_EPOCH"), 10, 64); err == nil {
		date = time.Unix(seconds, 0)
	}
	root, files := os.DirFS(folder), fstest.MapFS{}
	return files, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		files[name] = &fstest.MapFile{Mode: info.Mode(), ModTime: date.UTC()}
		if !entry.IsDir() {
			files[name].Data, err = fs.ReadFile(root, name)
		}
		return err
	})
}
