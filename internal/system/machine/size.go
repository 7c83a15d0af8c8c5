package machine

import (
	"errors"
	"strings"
	"unicode"

	"github.com/docker/go-units"
)

// ParseSize reads a number of bytes such as 512M or 1.5GiB. A bare number is mebibytes.
func ParseSize(text string) (int64, error) {
	if !strings.ContainsFunc(text, unicode.IsLetter) {
		text += "M"
	}
	size, err := units.RAMInBytes(text)
	if err != nil || size < 0 || size >= 1<<62 {
		return 0, errors.New("write a size such as 512M or 8G")
	}
	return size, nil
}
