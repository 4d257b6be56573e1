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

// RefuseSpecial fails if path is a named pipe, a socket or a device, since opening one may wait for ever.
// Whatever else is wrong with path is for opening it to say.
func RefuseSpecial(path string) error {
	const special = fs.ModeNamedPipe | fs.ModeSocket | fs.ModeDevice
	if info, err := os.Stat(path); err == nil && info.Mode()&special != 0 {
		return &fs.PathError{Op: "open", Path: path, Err: errors.New("it is a pipe or a device, not a file")}
	}
	return nil
}

// ReadStored is [ReadBytes] for a file that is read again and again, and so cannot be a pipe.
func ReadStored(path string, limit int64) ([]byte, error) {
	if err := RefuseSpecial(path); err != nil {
		return nil, err
	}
	return ReadBytes(path, limit)
}

// Read is [ReadStored] for text; see [Decode].
func Read(path string, limit int64) (string, error) {
	data, err := ReadStored(path, limit)
	return Decode(data), err
}

// Decode turns UTF-8, UTF-16 or Windows-1252 into UTF-8 with line feeds and no byte-order mark.
func Decode(data []byte) string {
	data = bytes.TrimPrefix(data, []byte("\uFEFF")) // it outlives an editor that does not know UTF-8
	if order, isUTF16 := byteOrder(data); isUTF16 {
		// The decoder puts U+FFFD for what it cannot read; it does not fail.
		data, _ = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	} else if !utf8.Valid(data) {
		data = fromWindows1252(data)
	}
	text := strings.TrimLeft(string(data), "\uFEFF")
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

// Oddity says what in data a server that expects plain UTF-8 will trip over, or "". It continues a
// sentence that the file's name begins. Binary data has none.
func Oddity(data []byte) string {
	if bytes.HasPrefix(data, []byte("\uFEFF")) {
		return "starts with a byte-order mark"
	}
	const sample = 64
	if _, isUTF16 := byteOrder(data); isUTF16 && !strings.ContainsFunc(Decode(data[:min(len(data), sample)]), isBinary) {
		return "is in UTF-16"
	}
	return ""
}

func isBinary(r rune) bool { return r < ' ' && r != '\n' && r != '\t' }

// byteOrder recognises UTF-16. Our formats all start with an ASCII character, so a zero among the
// first two bytes gives it away even without its mark.
func byteOrder(data []byte) (order unicode.Endianness, isUTF16 bool) {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.BigEndian, true
	}
	return order, false
}

// fromWindows1252 goes line by line, for a UTF-8 file to which an older program has added something.
func fromWindows1252(data []byte) []byte {
	decoded := make([]byte, 0, len(data)+len(data)/8)
	for line := range bytes.Lines(data) {
		if !utf8.Valid(line) {
			line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // every byte has a meaning there
		}
		decoded = append(decoded, line...)
	}
	return decoded
}
