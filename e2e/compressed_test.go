package e2e

import (
	"os"
	"strings"
	"testing"
)

// packed returns fourClauses, or its head or its tail, as the format's own program packs it.
func packed(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("testdata/compressed/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestSoundCompressedFilesAreRead(t *testing.T) {
	const skippable = "\x50\x2a\x4d\x18\x03\x00\x00\x00abc"
	files := map[string]string{"skippable frames": skippable + packed(t, "head.zst") + skippable + packed(t, "tail.zst") + skippable}
	for _, name := range []string{"long.zst", "none.xz", "crc32.xz", "sha256.xz", "blocks.xz"} {
		files[name] = packed(t, name)
	}
	for _, format := range []string{"gz", "bz2", "xz", "lzma", "zst"} {
		files["two streams of "+format] = packed(t, "head."+format) + packed(t, "tail."+format)
	}
	proof := writeFile(t, "p.drat", "1 0\n0\n")
	for name, file := range files {
		if got := run(t, file, "-np", "1", "-"); got.code != 20 || got.stderr != "" {
			t.Errorf("%s: got %+v", name, got)
		}
		if got := run(t, "", "check", writeFile(t, "f", file), proof); got.code != 0 || got.stderr != "" {
			t.Errorf("%s, in check: got %+v", name, got)
		}
	}
}

func TestOtherCompressedFilesAreRefused(t *testing.T) {
	causes := map[string]string{
		packed(t, "x86.xz"):                                           "unsupported filter",
		packed(t, "delta.xz"):                                         "unsupported filter",
		packed(t, "whole.lz4"):                                        "unpacks only gzip",
		packed(t, "whole.lz"):                                         "unpacks only gzip",
		"\x28\xb5\x2f\xfd\x01\x58\x07\x01\x00\x00":                    "dictionary",
		packed(t, "head.zst") + packed(t, "tail.gz"):                  "damaged",
		packed(t, "long.zst") + "\x50\x2a\x4d\x18\x09\x00\x00\x00abc": "breaks off",
	}
	for _, format := range []string{"gz", "bz2", "xz", "lzma", "zst"} {
		whole := packed(t, "head."+format) + packed(t, "tail."+format)
		causes[whole[:len(whole)-1]] = "breaks off"
		causes[whole+"1 0\n"] = "damaged"
	}
	for file, cause := range causes {
		if got := run(t, file, "-np", "1", "-relaxed", "-"); got.code != 1 || !strings.Contains(got.stderr, cause) {
			t.Errorf("%.8q: got %+v; want %q", file, got, cause)
		}
	}
}
