package ui

import (
	"bytes"
	"cmp"
	"encoding/json"
	"mime"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/jsonshape"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// mostIndents keeps a reply of many deeply nested values from filling the memory with spaces.
const mostIndents = 64 << 20

// A replyBody is a reply's body, ready to be shown. Making one takes long for a large reply.
type replyBody struct {
	mediaType string
	isText    bool
	text      kit.Document
}

func readBody(reply flows.Reply) replyBody {
	sniffed := mediaType(http.DetectContentType(reply.Body))
	declared := mediaType(reply.Header.Get("Content-Type"))
	body := replyBody{mediaType: declared}
	if declared == "" || declared == "application/octet-stream" {
		body.mediaType = sniffed
	}
	// Sniffing takes a text that starts with BM for a picture, and one with an escape character for binary data.
	saysText := strings.HasPrefix(declared, "text/") || strings.HasSuffix(declared, "json") || strings.HasSuffix(declared, "xml")
	couldBeText := sniffed != "application/pdf" && bytes.IndexByte(reply.Body, 0) < 0
	body.isText = strings.HasPrefix(sniffed, "text/") || saysText && couldBeText
	if !body.isText {
		body.mediaType = either(saysText, sniffed, body.mediaType)
		return body
	}
	text := textfile.Decode(reply.Body)
	if depth, values := jsonshape.Of(text); depth*values <= mostIndents {
		text = flows.Reply{Body: []byte(text)}.Formatted()
	}
	body.text = kit.NewDocument(unescapeLetters(text))
	return body
}

// unescapeLetters writes "Zo\u00eb" in JSON as "Zoë", so that it can be read and found. Python and PHP escape every such
// letter. Escapes for ASCII and for what cannot be seen stay, so the text is still the same JSON.
func unescapeLetters(text string) string {
	if !strings.Contains(text, `\u`) || !json.Valid([]byte(text)) {
		return text
	}
	var shown strings.Builder
	shown.Grow(len(text))
	for {
		at := strings.IndexByte(text, '\\')
		if at < 0 {
			shown.WriteString(text)
			return shown.String()
		}
		shown.WriteString(text[:at])
		letter, length := firstEscape(text[at:])
		if letter > unicode.MaxASCII && letter != unicode.ReplacementChar && unicode.IsPrint(letter) {
			shown.WriteRune(letter)
		} else {
			shown.WriteString(text[at : at+length])
		}
		text = text[at+length:]
	}
}

// firstEscape reads the escape that a part of valid JSON starts with. The letter is 0 unless the escape is \u.
func firstEscape(text string) (letter rune, length int) {
	const short, long = len(`\n`), len(`\u00eb`)
	codeOf := func(escape string) rune {
		code, _ := strconv.ParseUint(escape[short:long], 16, 16) // valid JSON has four digits here
		return rune(code)
	}
	if text[1] != 'u' {
		return 0, short
	}
	letter = codeOf(text)
	if utf16.IsSurrogate(letter) && strings.HasPrefix(text[long:], `\u`) {
		return utf16.DecodeRune(letter, codeOf(text[long:])), 2 * long
	}
	return letter, long
}

func mediaType(contentType string) string {
	name, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(plain.Line(name))
}

// usualExtensions serve instead of the system's list, which may give .jfif for a JPEG or .asc for text.
var usualExtensions = map[string]string{
	"application/json": ".json", "application/pdf": ".pdf", "application/xml": ".xml", "application/zip": ".zip",
	"application/x-gzip": ".gz", "image/gif": ".gif", "image/jpeg": ".jpg", "image/png": ".png", "image/svg+xml": ".svg",
	"text/csv": ".csv", "text/html": ".html", "text/plain": ".txt", "text/xml": ".xml",
}

// fileName proposes a name to save a body under. The server's words never choose a folder or a hidden file.
func fileName(address string, header http.Header, body replyBody) string {
	const longest = 80
	_, params, _ := mime.ParseMediaType(header.Get("Content-Disposition")) // most replies have none
	name := params["filename"]
	if u, err := url.Parse(address); name == "" && err == nil {
		name = u.Path
	}
	name = path.Base(strings.ReplaceAll(name, `\`, "/"))
	name = strings.Map(func(r rune) rune {
		return either(unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" .-_", r), r, -1)
	}, name)
	name = cmp.Or(strings.Trim(plain.Elide([]rune(name), longest), " ."), "reply")
	if path.Ext(name) != "" {
		return name
	}
	return name + cmp.Or(usualExtensions[body.mediaType], either(body.isText, ".txt", ".bin"))
}
