package flows

import (
	"encoding/json"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/pasted"
)

// Accept is [Field.Clean] for text that a person is entering now. It also drops what was pasted along
// by accident, reads a list in the notations that manuals use, and refuses what cannot have been meant.
//
// Text that is already stored goes through Clean alone: it may be in use as it is, and a login is tied
// to its spelling.
func (f Field) Accept(text string) (string, *Error) {
	if len(text) > MaxSetting || !utf8.ValidString(text) {
		return f.Clean(text)
	}
	switch f.Type {
	case Document, Template, PrivateKey, File, Command, Fingerprints:
	case Password:
		text = strings.Trim(text, "\r\n")
	case Text, Secret:
		if f.Key != "label" && f.Key != "group" { // these are for people to read
			text = pasted.Uncurl(pasted.Visible(text))
		}
	case Params:
		text = typedParams(pasted.Unquote(pasted.Visible(text)), strings.Contains(text, "\n"))
	case Headers:
		items, isArray := arrayItems(pasted.Unquote(pasted.Visible(text)))
		if slices.ContainsFunc(items, func(item string) bool { return strings.Contains(item, "\n") }) {
			return "", BadSetting(f.Key, "has a line break in a header", "give each header as an item of its own")
		}
		if text = pasted.Visible(text); isArray {
			text = strings.Join(items, "\n") + "\n"
		} else if !strings.Contains(text, "\n") {
			text = pasted.Unquote(text)
		}
	case Header:
		text = pasted.Unquote(pasted.Visible(text))
	case Words, Origins, Pages, Statuses:
		text = typedWords(pasted.Unquote(pasted.Visible(text)))
	default:
		text = pasted.Address(pasted.Visible(text))
	}
	if problem := f.vet(text); problem != nil {
		return "", problem
	}
	return f.Clean(text)
}

// Accept is [Provider.Clean] with [Field.Accept] for each value.
func (p Provider) Accept(typed Settings) (Settings, Problems) { return p.each(typed, Field.Accept) }

// vet finds the mistakes in an address that would otherwise show only as a server's 404.
func (f Field) vet(text string) *Error {
	if f.Key == "gateway_own_port" && Trim(text) != "" {
		if port, err := strconv.ParseUint(Trim(text), 10, 16); err != nil || port == 0 {
			return BadSetting(f.Key, "is not a port", "enter a number from 1 to 65535, such as 8081")
		}
	}
	if !f.Type.IsAddress() && f.Type != Redirect && f.Type != Path {
		return nil
	}
	if pasted.HasPlaceholder(strings.ReplaceAll(f.WithoutMarks(text), "\n", " ")) { // a list has been split at the spaces in one
		return BadSetting(f.Key, hasPlaceholder, "put your own value in its place; write brackets that are meant as %7B and %7D, or %3C and %3E")
	}
	for address := range strings.Lines(text) {
		switch {
		case pasted.IsWindowsPath(address):
			return BadSetting(f.Key, isWindowsPath, pasted.GitBashAdvice)
		case repeatsScheme(address):
			return BadSetting(f.Key, hasTwoSchemes, "remove one of the two")
		case f.Type == Path && Origin(address) != "":
			return BadSetting(f.Key, "is a full address", "give only the path, which starts at the / after the host")
		}
	}
	return nil
}

func cutBrackets(text string) (inner string, found bool) {
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		return text[1 : len(text)-1], true
	}
	return text, false
}

// typedWords puts one word on each line. It does not insist on an array's quotes, which a shell may
// have taken. A %20 is a space in a scope that was copied from a URL. A comma inside an item's
// quotes is meant, and is stored as %2C, since a stored list is split at commas too.
func typedWords(text string) string {
	if items, isArray := arrayItems(text); isArray {
		for i, item := range items {
			items[i] = strings.ReplaceAll(strings.ReplaceAll(item, ", ", " "), ",", "%2C")
		}
		text = strings.Join(items, " ")
	}
	text, _ = cutBrackets(text)
	words := strings.FieldsFunc(strings.ReplaceAll(text, "%20", " "), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	for i, word := range words {
		words[i] = pasted.TrimQuotes(word)
	}
	return strings.Join(words, "\n")
}

// typedParams puts one parameter on each line. An array's items are taken as they are, which is the
// way to enter a value that would otherwise be split.
func typedParams(text string, oneALine bool) string {
	text, isArray := cutBrackets(text)
	if items, ok := quotedItems(text); ok && isArray {
		return strings.Join(items, "\n") + "\n"
	}
	if oneALine {
		text += "\n"
	}
	var lines strings.Builder
	for _, item := range splitParams(text) {
		for _, param := range splitQuery(pasted.Unquote(item)) {
			if name, value, ok := strings.Cut(param, "="); ok {
				param = name + "=" + pasted.Uncurl(value)
			}
			lines.WriteString(param + "\n")
		}
	}
	return lines.String()
}

var quotedItem = lazy.Regexp(`"(\\.|[^"\\])*"|'[^']*'|[“„][^“”]*[“”]`)

// arrayItems reads a TOML or JSON array of strings.
func arrayItems(text string) (items []string, isArray bool) {
	inner, bracketed := cutBrackets(text)
	if items, ok := quotedItems(inner); ok && bracketed {
		return items, true
	}
	return nil, false
}

// quotedItems reads what is between the brackets of a TOML or JSON array of strings.
func quotedItems(text string) (items []string, ok bool) {
	for _, quoted := range quotedItem().FindAllString(text, -1) {
		var item string
		if json.Unmarshal([]byte(quoted), &item) != nil {
			item = pasted.Unquote(quoted)
		}
		items = append(items, item)
	}
	return items, Trim(strings.ReplaceAll(quotedItem().ReplaceAllString(text, ""), ",", "")) == ""
}

var nextParam = lazy.Regexp(`^[\w.:\[\]-]+=`)

// splitQuery reads a=1&b=2 as the query string that it is. An & stays in a value if no name follows
// it, or if the value is a URL with a query of its own.
func splitQuery(text string) []string {
	var params []string
	for part := range strings.SplitSeq(strings.TrimLeft(text, "?&"), "&") {
		if last := len(params) - 1; last >= 0 && (!nextParam().MatchString(part) || strings.Contains(params[last], "?")) {
			params[last] += "&" + part
		} else {
			params = append(params, part)
		}
	}
	for i, param := range params {
		if decoded, err := url.PathUnescape(param); err == nil && len(params) > 1 && !strings.Contains(param, "?") && !strings.Contains(decoded, "\n") {
			params[i] = decoded
		}
	}
	return params
}
