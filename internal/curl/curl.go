// Package curl writes a signed request as a curl command, quoted so that whatever is in the request
// reaches curl unchanged and means nothing to the shell.
package curl

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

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

// longestCmdLine is what cmd takes of a command; it drops the rest without a word.
const longestCmdLine = 8191

// Command returns the command that sends signed, for pasting at the shell's prompt.
func Command(signed accounts.Signed, shell Shell) (string, error) {
	const byHand = "copy the headers, and have curl read the body from a file"
	req := signed.Full()
	if !shell.carries(req.Body) {
		return "", flows.Invalid.New("the body has a character that this shell cannot pass on", byHand)
	}
	options := append(requestOptions(req), connectionOptions(signed.TLS, signed.Connection)...)
	switch shell {
	case PowerShell:
		return forPowerShell(options), nil
	case Cmd:
		command := line("curl.exe", options, quoteCmd)
		if utf8.RuneCountInString(command) > longestCmdLine {
			return "", flows.Invalid.New("the command is longer than the 8,191 characters that cmd takes", "use PowerShell, or "+byHand)
		}
		return command, nil
	}
	return line("curl", options, quotePOSIX), nil
}

// carries reports whether body can get through the shell. No argument can hold a zero byte, the
// Windows shells deal in text rather than bytes, and cmd drops carriage returns.
func (s Shell) carries(body string) bool {
	switch {
	case strings.ContainsRune(body, 0):
		return false
	case s == Cmd:
		return utf8.ValidString(body) && !strings.ContainsRune(body, '\r')
	case s == PowerShell:
		return utf8.ValidString(body)
	}
	return true
}

func requestOptions(req flows.Request) []option {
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
	if req.Body != "" {
		options = append(options, option{"data-raw", req.Body})
	}
	return options
}

// connectionOptions leave out the passwords that curl asks for itself: the proxy's, and a PEM key's.
// It does not ask for that of a PKCS#12 file.
func connectionOptions(tls accounts.TLSFiles, c accounts.Connection) []option {
	options := append(proxyOptions(c.Proxy), option{"cacert", tls.CA})
	if c.HTTPSProxy {
		options = append(options, option{"proxy-cacert", tls.CA})
	}
	if c.PKCS12 {
		options = append(options, option{"cert", escapeColons(cmp.Or(tls.Cert, tls.Key))}, option{"cert-type", "P12"}, option{"pass", c.PKCS12Password})
	} else {
		options = append(options, option{"cert", escapeColons(tls.Cert)}, option{"key", tls.Key})
	}
	options = slices.DeleteFunc(options, func(o option) bool { return o.value == "" })
	return slices.Concat(options, keyOptions("", c.ServerKey), keyOptions("proxy-", c.ProxyKey))
}

func proxyOptions(setting string) []option {
	if setting == flows.NoProxy {
		return []option{{"noproxy", "*"}}
	}
	proxy, err := url.Parse(setting)
	if err != nil || proxy.Host == "" {
		return nil
	}
	if proxy.Scheme == "socks5" { // curl's name for what TokenTray does: the proxy looks the host up
		proxy.Scheme = "socks5h"
	}
	// curl decodes the user name, and would take a ; in it for the start of login options.
	user := strings.NewReplacer("%", "%25", ";", "%3B").Replace(proxy.User.Username())
	return []option{{"proxy", proxy.Scheme + "://" + proxy.Host}, {"proxy-user", user}}
}

// escapeColons keeps --cert from taking the rest of a path for a password. Curl knows a drive letter.
func escapeColons(path string) string {
	drive := min(len("C:"), len(path))
	return path[:drive] + strings.ReplaceAll(path[drive:], ":", `\:`)
}

// line writes the options as a person would: the URL bare, and the commonest ones short.
func line(program string, options []option, quote func(string) string) string {
	words := []string{program}
	for _, o := range options {
		switch {
		case o.value == "":
			words = append(words, "--"+o.name)
		case o.name == "url":
			words = append(words, quote(o.value))
		case o.name == "header":
			words = append(words, "-H", quote(o.value))
		case o.name == "request" && strings.Trim(o.value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "":
			words = append(words, "-X", o.value)
		default:
			words = append(words, "--"+o.name, quote(o.value))
		}
	}
	return strings.Join(words, " ")
}
