package relay

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// maxRewritten is the size of the largest JSON reply whose links are rewritten, both as it is sent and unpacked.
const maxRewritten = 8 << 20

// These say why a reply passes unchanged.
var (
	errTooLarge = errors.New("the reply is larger than the limit of 8 MiB; ask the API for smaller pages")
	errPacked   = errors.New("the reply is compressed in a way that TokenTray cannot read; send Accept-Encoding: identity")
)

// offerReadableEncodings keeps the API from answering with one that [unpack] does not know, such as br.
func offerReadableEncodings(header http.Header) {
	var kept []string
	for _, line := range header["Accept-Encoding"] {
		for offer := range strings.SplitSeq(line, ",") {
			name, _, _ := strings.Cut(strings.ToLower(offer), ";")
			if slices.Contains([]string{"gzip", "deflate"}, strings.TrimSpace(name)) {
				kept = append(kept, strings.TrimSpace(offer))
			}
		}
	}
	if header["Accept-Encoding"] != nil && kept == nil {
		kept = []string{"identity"}
	}
	if kept != nil {
		header.Set("Accept-Encoding", strings.Join(kept, ", "))
	}
}

// rewriteBody makes the links in a JSON reply local, and then leaves it uncompressed. Every other reply
// keeps its bytes. The error is why one that may have links has kept them.
func (p pointer) rewriteBody(reply *http.Response) error {
	if !hasWholeJSON(reply) {
		return nil
	}
	if reply.ContentLength > maxRewritten {
		return errTooLarge
	}
	source := reply.Body
	held, err := io.ReadAll(io.LimitReader(source, maxRewritten+1))
	memory.GiveBackAfter(reply.Request.Context(), len(held))
	reply.Body = readCloser{io.MultiReader(bytes.NewReader(held), source), source}
	switch {
	case len(held) > maxRewritten:
		return errTooLarge
	case err != nil, len(held) == 0: // the caller meets the same error where the reply broke off
		return nil
	}

	text, err := unpack(held, reply.Header.Get("Content-Encoding"))
	if err != nil {
		return err
	}
	rewritten := p.rewriteJSON(text)
	if rewritten == nil {
		return nil
	}
	memory.GiveBackAfter(reply.Request.Context(), len(rewritten))
	reply.Body, reply.ContentLength = readCloser{bytes.NewReader(rewritten), source}, int64(len(rewritten))
	reply.Header.Set("Content-Length", strconv.Itoa(len(rewritten)))
	for _, outdated := range []string{"Content-Encoding", "Content-Md5", "Content-Digest", "Repr-Digest", "Digest"} {
		delete(reply.Header, outdated)
	}
	return nil
}

type readCloser struct {
	io.Reader
	io.Closer
}

func hasWholeJSON(reply *http.Response) bool {
	mediaType, _, _ := strings.Cut(strings.ToLower(reply.Header.Get("Content-Type")), ";")
	mediaType = strings.TrimSpace(mediaType)
	isJSON := strings.HasSuffix(mediaType, "/json") || strings.HasSuffix(mediaType, "+json")
	hasBody := reply.Request.Method != http.MethodHead && reply.StatusCode != http.StatusSwitchingProtocols
	return isJSON && hasBody && reply.StatusCode != http.StatusPartialContent
}

func unpack(body []byte, encoding string) (_ []byte, err error) {
	var unpacked io.Reader
	switch strings.ToLower(encoding) {
	case "", "identity":
		return body, nil
	case "gzip", "x-gzip":
		unpacked, err = gzip.NewReader(bytes.NewReader(body))
	case "deflate":
		unpacked, err = zlib.NewReader(bytes.NewReader(body))
	default:
		return nil, errPacked
	}
	if err == nil {
		body, err = textfile.ReadAll(unpacked, maxRewritten)
	}
	switch {
	case errors.As(err, new(textfile.SizeError)):
		return nil, errTooLarge
	case err != nil:
		return nil, errPacked
	}
	return body, nil
}

// rewriteJSON returns nil if text has no link into the API. It looks only at the strings, since decoding
// and encoding the whole would change numbers, escapes and spaces.
func (p pointer) rewriteJSON(text []byte) (rewritten []byte) {
	copied := 0
	for start, end := nextString(text, 0); end > 0; start, end = nextString(text, end) {
		isName := bytes.HasPrefix(bytes.TrimLeft(text[end:], " \t\r\n"), []byte(":"))
		if isName || !bytes.HasPrefix(text[start:], []byte(`"http`)) {
			continue
		}
		if local := p.pointJSON(text[start:end]); local != nil {
			rewritten = append(append(rewritten, text[copied:start]...), local...)
			copied = end
		}
	}
	if rewritten == nil {
		return nil
	}
	return append(rewritten, text[copied:]...)
}

// nextString returns the bounds of the first string from an offset on, with its quotes. The end is 0 if there is none.
func nextString(text []byte, from int) (start, end int) {
	skipped := bytes.IndexByte(text[from:], '"')
	if skipped < 0 {
		return 0, 0
	}
	start = from + skipped
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return start, i + 1
		}
	}
	return 0, 0
}

// pointJSON is [pointer.point] for a JSON string that is a whole address. It returns nil for any other.
func (p pointer) pointJSON(quoted []byte) []byte {
	var address string
	if json.Unmarshal(quoted, &address) != nil {
		return nil
	}
	beforeQuery, _, _ := strings.Cut(address, "?")
	isAbsolute := strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://")
	if !isAbsolute || !utf8.Valid(quoted) || strings.Contains(beforeQuery, " ") {
		return nil
	}
	local := p.point(address)
	if local == address {
		return nil
	}
	replaced, keepsItsEnd := strings.CutSuffix(address, local[len(p.local):])
	if !keepsItsEnd { // the credential was taken out
		var encoded bytes.Buffer
		encoder := json.NewEncoder(&encoded)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(local) // a string cannot fail
		return bytes.TrimSpace(encoded.Bytes())
	}
	return slices.Concat([]byte(`"`+p.local), afterDecoded(quoted[1:], len(replaced)))
}

// afterDecoded returns what is left of a JSON string's text after its first n bytes, as they are once it is decoded.
func afterDecoded(text []byte, n int) []byte {
	for n > 0 {
		width, decoded := 1, 1
		switch {
		case bytes.HasPrefix(text, []byte(`\u`)):
			code, _ := strconv.ParseUint(string(text[2:6]), 16, 16) // the string has been decoded once
			width, decoded = 6, len(string(rune(code)))
		case text[0] == '\\':
			width = 2
		}
		text, n = text[width:], n-decoded
	}
	return text
}
