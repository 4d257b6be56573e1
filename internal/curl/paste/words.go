package paste

import (
	"errors"
	"strings"
)

var errOpenQuote = errors.New("a quote is never closed")

// words splits a command by the rules of the shell that it looks written for. It judges by the
// first quote and the first line's end alone, since a body may look like anything.
func words(command string) ([]string, error) {
	quote := strings.IndexAny(command, `'"`)
	switch {
	case strings.HasSuffix(command, configPipe):
		return configWords(command)
	case quote > 0 && command[quote-1] == '^', continuesWith(command, "^"):
		return cmdWords(command)
	case quote > 0 && command[quote] == '\'' && strings.HasPrefix(command, "curl.exe"), continuesWith(command, "`"):
		return powerShellWords(command)
	}
	return posixWords(command)
}

// continuesWith reports whether the first line ends in mark, outside any quotes.
func continuesWith(command, mark string) bool {
	first, _, _ := strings.Cut(command, "\n")
	first, marked := strings.CutSuffix(first, " "+mark)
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
