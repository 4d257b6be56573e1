// Package textfile reads text as editors, shells and mail programs really save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// A SizeError reports input past its limit.
type SizeError struct{ Limit int64 }

func (e SizeError) Error() string {
	if e.Limit >= 1<<20 {
		return fmt.Sprintf("larger than the limit of %d MiB", e.Limit>>20)
	}
	return fmt.Sprintf("larger than the limit of %d KiB", e.Limit>>10)
}

// ReadAll reads r to its end, or fails with a [SizeError] as soon as it has given more than limit bytes.
func ReadAll(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if int64(len(data)) > limit {
		return nil, SizeError{limit}
	}
	return data, err
}

// ReadBytes is [ReadAll] for a file. Its errors name the file.
func ReadBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := ReadAll(file, limit)
	if errors.As(err, new(SizeError)) {
		err = &fs.PathError{Op: "read", Path: path, Err: err}
	}
	return data, err
}

// Read returns the text of a file of at most limit bytes; see [Decode].
func Read(path string, limit int64) (string, error) {
	data, err := ReadBytes(path, limit)
	return Decode(data), err
}

// Decode turns UTF-8, UTF-16 or Windows-1252 into UTF-8 with line feeds and no byte-order mark.
func Decode(data []byte) string {
	data = bytes.TrimPrefix(data, []byte("\uFEFF")) // it outlives an editor that does not know UTF-8
	if from := detect(data); from != nil {
		// These decoders put U+FFFD for what they cannot read; they do not fail.
		data, _ = from.NewDecoder().Bytes(data)
	}
	text := strings.TrimLeft(string(data), "\uFEFF")
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

// detect returns nil for UTF-8. Our formats all start with an ASCII character, so a zero among the
// first two bytes gives away UTF-16 that has no mark.
func detect(data []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	default:
		return charmap.Windows1252
	}
}
