package paste

import (
	"errors"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

var errOpenQuote = errors.New("a quote is never closed")

// words splits a command by the rules of the shell that it looks written for.
func words(command string) ([]string, error) {
	switch {
	case strings.HasSuffix(command, configPipe):
		return configWords(command)
	case strings.Contains(command, ` ^"http`), strings.Contains(command, " ^\n"):
		return cmdWords(command)
	case strings.Contains(command, " `\n"), strings.HasPrefix(command, "curl.exe") && strings.Contains(command, " 'http"):
		return powerShellWords(command)
	}
	return posixWords(command)
}

// posixWords runs nothing and looks nothing up: a variable stays as its name, for the tester to replace.
func posixWords(command string) ([]string, error) {
	file, err := syntax.NewParser().Parse(strings.NewReader(command), "")
	if err != nil {
		return nil, errors.New("its quotes or brackets do not match")
	}
	var first *syntax.CallExpr // of a pipeline such as curl … | jq
	syntax.Walk(file, func(node syntax.Node) bool {
		if call, ok := node.(*syntax.CallExpr); ok && first == nil {
			first = call
		}
		return first == nil
	})
	if first == nil {
		return nil, nil
	}
	var split []string
	for _, word := range first.Args {
		text, err := unquote(command, word.Parts, false)
		if err != nil {
			return nil, err
		}
		split = append(split, text)
	}
	return split, nil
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

// cmdWords takes off cmd's carets, then splits as the C runtime does.
func cmdWords(command string) ([]string, error) {
	var line strings.Builder
	quoted := false
	for i := 0; i < len(command); i++ {
		switch c := command[i]; {
		case c == '"':
			quoted = !quoted
		case c == '^' && !quoted && i+1 < len(command):
			if i++; command[i] == '\n' && i+1 < len(command) {
				i++
			}
		}
		line.WriteByte(command[i])
	}
	return windowsWords(line.String())
}

// A splitter collects words, empty ones too.
type splitter struct {
	words []string
	word  strings.Builder
	begun bool
}

func (s *splitter) add(text string) {
	s.word.WriteString(text)
	s.begun = true
}

func (s *splitter) end() {
	if s.begun {
		s.words = append(s.words, s.word.String())
	}
	s.word.Reset()
	s.begun = false
}

func windowsWords(line string) ([]string, error) {
	var s splitter
	quoted := false
	for line != "" {
		rest := strings.TrimLeft(line, `\`)
		backslashes := len(line) - len(rest)
		switch {
		case strings.HasPrefix(rest, `"`):
			s.add(strings.Repeat(`\`, backslashes/2) + strings.Repeat(`"`, backslashes%2))
			quoted = quoted != (backslashes%2 == 0)
			rest = rest[1:]
		case backslashes > 0:
			s.add(line[:backslashes])
		case !quoted && strings.IndexByte(" \t\n", rest[0]) >= 0:
			s.end()
			rest = rest[1:]
		default:
			s.add(rest[:1])
			rest = rest[1:]
		}
		line = rest
	}
	if s.end(); quoted {
		return nil, errOpenQuote
	}
	return s.words, nil
}

func powerShellWords(command string) ([]string, error) {
	var s splitter
	var quote rune
	runes := []rune(command)
	class := func(c rune) rune {
		if strings.ContainsRune("‘’‚‛", c) {
			return '\''
		}
		return c
	}
	for i := 0; i < len(runes); i++ {
		c, more := runes[i], i+1 < len(runes)
		switch {
		case quote != 0 && class(c) == quote && more && class(runes[i+1]) == quote:
			i++
			s.add(string(runes[i]))
		case quote != 0 && class(c) == quote:
			quote = 0
		case quote != '\'' && c == '`' && more:
			if i++; runes[i] != '\n' {
				s.add(strings.NewReplacer("n", "\n", "r", "\r", "t", "\t").Replace(string(runes[i])))
			}
		case quote == 0 && (class(c) == '\'' || c == '"'):
			quote = class(c)
			s.add("")
		case quote == 0 && strings.ContainsRune(" \t\n,", c):
			s.end()
		default:
			s.add(string(c))
		}
	}
	if s.end(); quote != 0 {
		return nil, errOpenQuote
	}
	return s.words, nil
}

// configPipe ends the PowerShell command that TokenTray writes for requests with double quotes.
const configPipe = " | curl.exe --config -"

func configWords(command string) ([]string, error) {
	lines, err := powerShellWords(strings.TrimSuffix(command[max(strings.IndexByte(command, '\''), 0):], configPipe))
	split := []string{"curl"}
	for _, line := range lines {
		name, value, hasValue := strings.Cut(line, " ")
		if split = append(split, "--"+name); hasValue {
			if value, err = strconv.Unquote(value); err != nil {
				return nil, errOpenQuote
			}
			split = append(split, value)
		}
	}
	return split, err
}
