package paste

import (
	"errors"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

// posixWords runs nothing and looks nothing up: a variable stays as its name, for the tester to replace.
func posixWords(command string) ([]string, error) {
	command = withLooseTextEscaped(command)
	file, err := syntax.NewParser().Parse(strings.NewReader(command), "")
	if err != nil {
		return nil, errors.New("its quotes or brackets do not match")
	}
	var args []*syntax.Word
	syntax.Walk(file, func(node syntax.Node) bool {
		call, ok := node.(*syntax.CallExpr)
		// The first command of a pipeline is curl. One that starts with a dash is the rest of it, cut
		// off by a backslash that got lost or gained a space on some web page.
		if ok && len(call.Args) > 0 && (args == nil || strings.HasPrefix(call.Args[0].Lit(), "-")) {
			args = append(args, call.Args...)
		}
		return !ok
	})
	var split []string
	for _, word := range args {
		text, err := unquote(command, word.Parts, false)
		if err != nil {
			return nil, err
		}
		split = append(split, text)
	}
	return split, nil
}

// quotedOrLoose matches what is in quotes or escaped, in order to pass over it; and a <placeholder>,
// the & before a parameter, or the backslash of a line that was joined to the next.
var quotedOrLoose = lazy.Regexp(`(?s) \\ +-|\\.|\$'(?:\\.|[^'\\])*'|'[^']*'|"(?:\\.|[^"\\])*"|` +
	`<\pL(?:[\pL\pN_ .:/-]*[\pL\pN])?>|&[\w.-]+=`)

// withLooseTextEscaped keeps what manuals write without quotes, and a shell would take for a
// redirection or the end of the command.
func withLooseTextEscaped(command string) string {
	escapes := strings.NewReplacer("<", `\<`, ">", `\>`, " ", `\ `, "&", `\&`)
	return quotedOrLoose().ReplaceAllStringFunc(command, func(match string) string {
		if match[0] == ' ' {
			return " -"
		}
		if match[0] == '<' || match[0] == '&' {
			return escapes.Replace(match)
		}
		return match
	})
}

func unquote(command string, parts []syntax.WordPart, inQuotes bool) (string, error) {
	var out strings.Builder
	for _, part := range parts {
		var text string
		var err error
		switch part := part.(type) {
		case *syntax.DblQuoted:
			text, err = unquote(command, part.Parts, true)
		case *syntax.SglQuoted:
			text, err = expand.Literal(&expand.Config{}, &syntax.Word{Parts: []syntax.WordPart{part}})
		case *syntax.Lit:
			text = unescape(part.Value, inQuotes)
		default:
			text = command[min(part.Pos().Offset(), part.End().Offset()):min(part.End().Offset(), uint(len(command)))]
		}
		if err != nil {
			return "", err
		}
		out.WriteString(text)
	}
	return out.String(), nil
}

func unescape(text string, inQuotes bool) string {
	var out strings.Builder
	for i := 0; i < len(text); i++ {
		if text[i] == '\\' && i+1 < len(text) && (!inQuotes || strings.IndexByte("\"\\$`", text[i+1]) >= 0) {
			i++
		}
		out.WriteByte(text[i])
	}
	return out.String()
}
