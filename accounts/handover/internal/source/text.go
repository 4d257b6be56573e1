package source

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// ReadFile reads a file of at most [MaxFile] bytes.
func ReadFile(path string) ([]byte, error) {
	data, err := textfile.ReadBytes(path, MaxFile)
	switch {
	case err == nil:
		return data, nil
	case errors.Is(err, fs.ErrNotExist):
		return nil, &flows.Error{Kind: flows.Invalid, Cause: "there is no file " + path, Next: "check the path", Err: err}
	case errors.As(err, new(textfile.SizeError)):
		return nil, TooLarge(path)
	}
	return nil, flows.Invalid.New(path+" cannot be read", "check that it is a file, and its permissions").Wrapping(err)
}

// Decode also takes off the code fence that comes along from a chat or a wiki. Lines keep their numbers.
func Decode(data []byte) string {
	const fence = "```"
	text := textfile.Decode(data)
	trimmed := strings.TrimSpace(text)
	opening, rest, _ := strings.Cut(trimmed, "\n")
	if inner, closed := strings.CutSuffix(rest, fence); closed && strings.HasPrefix(opening, fence) {
		before, _, _ := strings.Cut(text, fence)
		return before + "\n" + inner
	}
	return text
}

// DoubtEncoding warns of text that is taken for Windows-1252 and does not look it: it has UTF-8 mixed
// in, or more letters in a row outside ASCII than western words do. A password could come out wrong.
func DoubtEncoding(path string, data []byte) (what, why string) {
	const suspectRun = 4
	if isUTF16 := bytes.IndexByte(data, 0) >= 0; isUTF16 || bytes.HasPrefix(data, []byte("age-encryption.org/")) || utf8.Valid(data) {
		return "", ""
	}
	run := 0
	for i, c := range data {
		if run++; c < utf8.RuneSelf {
			run = 0
		} else if _, size := utf8.DecodeRune(data[i:]); size > 1 || run == suspectRun {
			return plain.Line(fmt.Sprintf("%s, line %d", filepath.Base(path), bytes.Count(data[:i], []byte("\n"))+1)),
				"the file is not UTF-8 and was read as Windows-1252, so letters may be wrong; save it as UTF-8"
		}
	}
	return "", ""
}
