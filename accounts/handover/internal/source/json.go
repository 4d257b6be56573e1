package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/jsonshape"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// CurlyQuotes are what word processors put in place of straight ones.
const CurlyQuotes = "“”‘’„«»"

func hasCurlyQuotes() *flows.Error {
	return flows.Invalid.New("it has curly quotes", `replace them with straight ones (")`)
}

// ParseJSON returns errors that name the line. They leave out the parser's words, which quote the file.
func ParseJSON(path, text string) (Value, error) {
	depth, values := jsonshape.Of(text)
	if depth > flows.MaxNesting {
		return Value{}, TooDeep(path)
	}
	if values > MaxValues {
		return Value{}, PastLimit(path, fmt.Sprintf("has more than the limit of %d million values", MaxValues/1_000_000))
	}
	var document Value
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber() // an ID typed as a number keeps its digits
	err := decoder.Decode(&document.Decoded)
	problem := flows.Invalid.New("this is not valid JSON",
		"look for a missing or extra comma or quote, or a comment; or export the file again")
	var at int
	if syntaxErr, ok := errors.AsType[*json.SyntaxError](err); ok {
		at = max(int(syntaxErr.Offset)-1, 0)
	} else if err != nil {
		at, problem = len(strings.TrimRight(text, " \t\n")),
			flows.Invalid.New("the JSON is cut short", "export the file again, or ask for it again")
	} else if rest := strings.TrimLeft(text[decoder.InputOffset():], " \t\n\x00\x1a"); rest != "" {
		at = len(text) - len(rest)
	} else {
		return document, nil
	}
	line := text[strings.LastIndexByte(text[:at], '\n')+1:]
	if line, _, _ = strings.Cut(line, "\n"); strings.ContainsAny(line, CurlyQuotes) && isNearCurlyQuote(text, at) {
		problem = hasCurlyQuotes()
	}
	return Value{}, tomlfile.At(path, strings.Count(text[:at], "\n")+1, problem)
}

// isNearCurlyQuote matters for a file on one line, where any description may rightly have some.
func isNearCurlyQuote(text string, at int) bool {
	const near = 200
	return strings.ContainsAny(text[max(at-near, 0):min(at+len("“"), len(text))], CurlyQuotes)
}

// stringOrComment also matches one that is never closed, so that the search does not run to the end again and again.
var stringOrComment = lazy.Regexp(`"(?:\\.|[^"\\\n])*"?|//.*|/\*(?s:.*?)(?:\*/|$)|,\s*[}\]]`)

// WithoutComments takes out the comments and spare commas that editors allow in their own JSON files. Lines keep their numbers.
func WithoutComments(text string) string {
	tidy := func(match string) string {
		switch match[0] {
		case '/':
			return strings.Repeat("\n", strings.Count(match, "\n"))
		case ',':
			return match[1:]
		}
		return match
	}
	// A comma may be spare only once the comment after it has gone.
	return stringOrComment().ReplaceAllStringFunc(stringOrComment().ReplaceAllStringFunc(text, tidy), tidy)
}
