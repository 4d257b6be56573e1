package paste

import (
	"slices"
	"strings"
)

// An option is one of curl's, by its long name. A bare word is the option "url".
type option struct{ name, value string }

// longNames spell out the short options that matter or take a value.
var longNames = map[rune]string{
	'X': "request", 'H': "header", 'd': "data", 'G': "get", 'I': "head", 'A': "user-agent", 'e': "referer", 'b': "cookie",
	'F': "form", 'T': "upload-file", 'u': "user", 'o': "output", 'm': "max-time", 'x': "proxy", 'w': "write-out",
	'c': "cookie-jar", 'D': "dump-header", 'E': "cert", 'K': "config", 'r': "range", 'U': "proxy-user",
}

func takesValue(name string) bool {
	return strings.HasPrefix(name, "data") || slices.Contains([]string{
		"request", "header", "json", "url", "url-query", "user-agent", "referer", "cookie", "form", "form-string", "upload-file",
		"user", "output", "max-time", "connect-timeout", "proxy", "proxy-user", "write-out", "cookie-jar", "dump-header", "cert",
		"key", "cacert", "config", "range", "retry", "retry-delay", "max-redirs", "resolve", "oauth2-bearer", "limit-rate",
		"aws-sigv4",
	}, name)
}

func options(args []string) []option {
	var all []option
	for i := 0; i < len(args); i++ {
		var complete bool
		all, complete = appendWord(all, args[i])
		if !complete && i+1 < len(args) {
			i++
			all[len(all)-1].value = args[i]
		}
	}
	return all
}

// appendWord adds the options in one word, and reports false if the next word is the last one's value.
func appendWord(all []option, word string) (_ []option, complete bool) {
	if name := strings.TrimLeft(word, "–—"); name != word { // a word processor's, for one hyphen or two
		if word = "-" + name; takesValue(name) || len(name) > len("sSL") {
			word = "-" + word
		}
	}
	if long, ok := strings.CutPrefix(word, "--"); ok {
		name, value, joined := strings.Cut(long, "=")
		return append(all, option{name, value}), joined || !takesValue(name)
	}
	letters, ok := strings.CutPrefix(word, "-")
	if !ok {
		return append(all, option{"url", word}), true
	}
	for i, letter := range letters { // -sSL, -XPOST, -sXPOST
		switch name := longNames[letter]; {
		case name == "":
		case takesValue(name):
			return append(all, option{name, letters[i+1:]}), i+1 < len(letters)
		default:
			all = append(all, option{name: name})
		}
	}
	return all, true
}
