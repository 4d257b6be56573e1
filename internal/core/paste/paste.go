// Package paste reads a curl command, as browsers, Postman and API documentation write them, into
// a request. It never runs anything and never reads a file.
package paste

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

const (
	maxCommand = 1 << 20
	// maxNesting bounds the shell parser's recursion, and is far above any JSON body's.
	maxNesting = 10_000
)

func tidy(text string) string {
	text = strings.TrimSpace(textfile.Decode([]byte(text)))
	return strings.TrimPrefix(strings.TrimPrefix(text, "$ "), "> ") // a prompt that was copied along
}

// IsCommand reports whether text is meant as a curl command.
func IsCommand(text string) bool {
	text = tidy(text)
	end := strings.IndexAny(text, " \t")
	return end > 0 && slices.Contains([]string{"curl", "curl.exe"}, text[:end]) || strings.HasSuffix(text, configPipe)
}

// Parse returns the request that a command makes, without its Authorization header.
func Parse(command string) (flows.Request, error) { return new(draft).read(command) }

// A Login is a request with the credentials that [Parse] leaves out.
type Login struct {
	flows.Request
	User       string   // NAME:PASSWORD for Basic auth, unless there is a Scheme
	Scheme     string   // the option that chooses another, such as digest or aws-sigv4
	Provider   string   // the value of aws-sigv4
	Connection []string // the options for a proxy and for certificates, by their long names
	Multipart  bool     // the body is given as a form, but curl would send it in parts
}

// ParseLogin is [Parse] for a command whose credentials are what is wanted.
func ParseLogin(command string) (Login, error) {
	d := draft{login: &Login{}}
	var err error
	d.login.Request, err = d.read(command)
	return *d.login, err
}

func (d *draft) read(command string) (flows.Request, error) {
	if len(command) > maxCommand || strings.Count(command, "(")+strings.Count(command, "${") > maxNesting {
		return flows.Request{}, refuse("is larger than the limit of 1 MiB, or has too many brackets", "paste its parts one by one")
	}
	if !IsCommand(command) {
		return flows.Request{}, flows.Invalid.New("that is not a curl command", "copy one that starts with curl")
	}
	args, err := words(tidy(command))
	if err != nil {
		return flows.Request{}, refuse("cannot be read", "copy all of it").Wrapping(err)
	}
	for _, o := range options(args[min(1, len(args)):]) {
		if err := d.apply(o.name, o.value); err != nil {
			return flows.Request{}, err
		}
	}
	return d.request()
}

func refuse(complaint, next string) *flows.Error {
	return flows.Invalid.New("the curl command "+complaint, next)
}
