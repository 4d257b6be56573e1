package paste

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

var errOpenQuote = errors.New("a quote is never closed")

// words splits a command by the rules of the shell that it looks written for. It judges by the
// first quote and the first line's end alone, since a body may look like anything.
func words(command string) ([]string, error) {
	command = straightened(command)
	quote := strings.IndexAny(command, `'"`)
	isForPowerShell := quote > 0 && command[quote] == '\'' || strings.Contains(command, "$env:")
	switch {
	case strings.HasSuffix(command, configPipe):
		return configWords(command)
	case quote > 0 && command[quote-1] == '^', continuesWith(command, "^"):
		return cmdWords(spacedMark().ReplaceAllString(command, "$1\n"))
	case isForPowerShell && strings.HasPrefix(command, "curl.exe"), continuesWith(command, "`"):
		return powerShellWords(spacedMark().ReplaceAllString(command, "$1\n"))
	}
	split, err := posixWords(command)
	if err != nil && strings.ContainsAny(command, "’”") { // only a closing quote may have become curly
		return posixWords(straight(command))
	}
	return split, err
}

// spacedMark continues a line, but has gained spaces on some web page.
var spacedMark = lazy.Regexp("( [`^])[ \t]+\n")

// straightened undoes a word processor's quotes, if the first quote is one. Others may be part of a body.
func straightened(command string) string {
	if i := strings.IndexAny(command, `'"“‘`); i < 0 || command[i] < utf8.RuneSelf {
		return command
	}
	return straight(command)
}

func straight(command string) string {
	return strings.NewReplacer("“", `"`, "”", `"`, "‘", "'", "’", "'").Replace(command)
}

// continuesWith reports whether the first line ends in mark, outside any quotes.
func continuesWith(command, mark string) bool {
	first, _, _ := strings.Cut(command, "\n")
	first, marked := strings.CutSuffix(strings.TrimRight(first, " \t"), " "+mark)
	if !marked {
		return false
	}
	_, err := posixWords(first)
	return err == nil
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
