package compress

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// The samples are sample.txt as the formats' own programs pack it.
func sample(t *testing.T, extension string) []byte {
	t.Helper()
	content, err := os.ReadFile("testdata/sample" + extension)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func unpack(packed []byte) ([]byte, error) {
	r, err := NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func TestReadsEachFormat(t *testing.T) {
	want := sample(t, ".txt")
	for _, extension := range []string{".txt", ".gz", ".bz2", ".xz", ".lzma", ".zst"} {
		packed := sample(t, extension)
		if got, err := unpack(packed); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: got %d bytes, %v", extension, len(got), err)
		}
		if got, err := unpack(slices.Concat(packed, packed)); err != nil || !bytes.Equal(got, slices.Concat(want, want)) {
			t.Errorf("two streams of %s: got %d bytes, %v", extension, len(got), err)
		}
	}
}

func TestReadsTheLongestZstdWindow(t *testing.T) {
	var packed bytes.Buffer
	w, _ := zstd.NewWriter(&packed)
	_, _ = w.Write(sample(t, ".txt"))
	_ = w.Flush() // The frame then states a window, and not the content's size.
	_ = w.Close()
	const descriptorAt, twoGiB = 5, (31 - 10) << 3
	packed.Bytes()[descriptorAt] = twoGiB
	if got, err := unpack(packed.Bytes()); err != nil || !bytes.Equal(got, sample(t, ".txt")) {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	const longestMagic = 4
	for _, extension := range []string{".gz", ".bz2", ".xz", ".lzma", ".zst"} {
		packed := bytes.Repeat(sample(t, extension), 2)
		for size := longestMagic; size < len(packed); size++ {
			if _, err := unpack(packed[:size]); size != len(packed)/2 && (err == nil || !strings.Contains(err.Error(), "breaks off")) {
				t.Errorf("%s cut to %d of %d bytes: %v", extension, size, len(packed), err)
			}
		}
	}
}

func TestBytesAfterTheLastStreamAreNoticed(t *testing.T) {
	for _, extension := range []string{".gz", ".bz2", ".xz", ".lzma", ".zst"} {
		for _, appended := range []string{"0", "1 0\n", strings.Repeat("-1 2 0\n", 9)} {
			if _, err := unpack(append(sample(t, extension), appended...)); err == nil {
				t.Errorf("%s and %q: no error", extension, appended)
			}
		}
	}
}

func TestDamageIsNoticed(t *testing.T) {
	for _, extension := range []string{".gz", ".bz2", ".xz", ".zst"} {
		packed := sample(t, extension)
		packed[len(packed)/2] ^= 1
		if _, err := unpack(packed); err == nil {
			t.Errorf("%s: no error", extension)
		}
	}
}

func TestWritesEachFormat(t *testing.T) {
	for extension, format := range map[string]string{".drat": "", ".GZ": "gzip", ".xz": "xz", ".lzma": "lzma", ".zst": "zstd"} {
		for _, want := range [][]byte{nil, sample(t, ".txt")} {
			var packed bytes.Buffer
			w, err := NewWriter(&packed, extension)
			if err != nil {
				t.Fatal(err)
			}
			_, _ = w.Write(want)
			if err := w.Close(); err != nil {
				t.Fatal(err)
			}
			head := string(packed.Bytes()[:min(4, packed.Len())])
			if got, err := unpack(packed.Bytes()); err != nil || !bytes.Equal(got, want) || formatOf(head) != format {
				t.Errorf("%s: got %d bytes of %q, %v", extension, len(got), formatOf(head), err)
			}
		}
	}
	if _, err := NewWriter(io.Discard, ".bz2"); err == nil {
		t.Error("bzip2 has no writer, yet there is no error")
	}
}
