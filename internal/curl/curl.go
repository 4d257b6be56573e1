// Package curl writes a signed request as a curl command, quoted so that whatever is in the request
// reaches curl unchanged and means nothing to the shell.
package curl

import (
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// A Shell is a set of quoting rules.
type Shell string

// The shells, spelled as tokenctl takes them.
const (
	POSIX      Shell = "posix"
	PowerShell Shell = "powershell"
	Cmd        Shell = "cmd"
)

// ParseShell finds a shell by its name.
func ParseShell(name string) (Shell, error) {
	shell := Shell(strings.ToLower(name))
	if !slices.Contains([]Shell{POSIX, PowerShell, Cmd}, shell) {
		return "", flows.Invalid.New("the shell is not one that commands can be quoted for", "use posix, powershell or cmd")
	}
	return shell, nil
}

// An option is a long option of curl. A switch has no value.
type option struct{ name, value string }

// Command returns the command that sends signed, for pasting at the shell's prompt.
func Command(signed accounts.Signed, shell Shell) (string, error) {
	req := signed.Full()
	if strings.ContainsRune(req.Body, 0) || shell == Cmd && strings.ContainsRune(req.Body, '\r') {
		return "", flows.Invalid.New("the body has a character that this shell cannot pass on", "copy the headers, and have curl read the body from a file")
	}
	options := optionsFor(req, signed.TLS)
	switch shell {
	case PowerShell:
		return forPowerShell(options), nil
	case Cmd:
		return line("curl.exe", options, quoteCmd), nil
	default:
		return line("curl", options, quotePOSIX), nil
	}
}

func optionsFor(req flows.Request, tls accounts.TLSFiles) []option {
	var options []option
	if strings.ContainsAny(req.URL, "[]") {
		options = append(options, option{name: "globoff"})
	}
	switch {
	case req.Method == http.MethodHead && req.Body == "":
		options = append(options, option{name: "head"})
	case req.Method != http.MethodGet || req.Body != "":
		options = append(options, option{"request", req.Method})
	}
	options = append(options, option{"url", req.URL})
	if req.Body == "" && slices.Contains([]string{http.MethodPost, http.MethodPut, http.MethodPatch}, req.Method) {
		req = req.With(flows.Pair{Name: "Content-Length", Value: "0"}) // some servers answer 411 without it
	}
	for _, h := range req.Header {
		if h.Value == "" { // "Name:" would tell curl to leave the header out
			options = append(options, option{"header", h.Name + ";"})
		} else {
			options = append(options, option{"header", h.Name + ": " + h.Value})
		}
	}
	for _, o := range []option{{"data-raw", req.Body}, {"cacert", tls.CA}, {"cert", tls.Cert}, {"key", tls.Key}} {
		if o.value != "" {
			options = append(options, o)
		}
	}
	return options
}

func line(program string, options []option, quote func(string) string) string {
	words := []string{program}
	for _, o := range options {
		switch o.name {
		case "url":
		case "header":
			words = append(words, "-H")
		case "request":
			words = append(words, "-X")
		default:
			words = append(words, "--"+o.name)
		}
		if o.name == "request" && strings.Trim(o.value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "" {
			words = append(words, o.value)
		} else if o.value != "" {
			words = append(words, quote(o.value))
		}
	}
	return strings.Join(words, " ")
}

func quotePOSIX(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// quotePowerShell doubles the curly single quotes too, which PowerShell takes for straight ones.
func quotePowerShell(text string) string {
	return "'" + strings.NewReplacer("'", "''", "‘", "‘‘", "’", "’’", "‚", "‚‚", "‛", "‛‛").Replace(text) + "'"
}

// forPowerShell has to get around a change in PowerShell 7.3: earlier versions mangle a program's
// arguments that have double quotes, and the escaping that helps there is wrong afterwards. Such a
// request is piped to curl as a configuration file, which all versions pass on unchanged.
func forPowerShell(options []option) string {
	if !slices.ContainsFunc(options, func(o option) bool { return strings.Contains(o.value, `"`) || strings.HasSuffix(o.value, `\`) }) {
		return line("curl.exe", options, quotePowerShell)
	}
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)
	lines := make([]string, len(options))
	for i, o := range options {
		if lines[i] = o.name; o.value != "" {
			lines[i] += ` "` + escape.Replace(o.value) + `"`
		}
		lines[i] = quotePowerShell(lines[i])
	}
	command := strings.Join(lines, ", ") + " | curl.exe --config -"
	if strings.ContainsFunc(command, func(r rune) bool { return r > unicode.MaxASCII }) { // Windows PowerShell pipes ASCII
		command = "$OutputEncoding = [Text.UTF8Encoding]::new($false); " + command
	}
	return command
}

// quoteCmd quotes twice: for the C runtime that splits curl's command line, and then, with carets,
// for cmd, which so never sees a quoted stretch of its own.
func quoteCmd(text string) string {
	var out strings.Builder
	var previous rune
	for _, c := range quoteWindows(text) {
		switch {
		case c == '\n':
			out.WriteString("^\n")
		case strings.ContainsRune(`"^&|<>()%!`, c), previous == '%', previous == '!':
			// A % cannot be escaped, but a caret after it spoils the variable's name.
			out.WriteByte('^')
		}
		out.WriteRune(c)
		previous = c
	}
	return out.String()
}

// quoteWindows doubles the backslashes that come before a double quote, and no others.
func quoteWindows(text string) string {
	var out strings.Builder
	backslashes := 0
	for _, c := range text {
		if c == '"' {
			out.WriteString(strings.Repeat(`\`, backslashes+1))
		}
		if backslashes++; c != '\\' {
			backslashes = 0
		}
		out.WriteRune(c)
	}
	return `"` + out.String() + strings.Repeat(`\`, backslashes) + `"`
}
