package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/textfile"
)

const maxBodyFile = 64 << 20

// requestFlags describe a request the way curl's do.
type requestFlags struct {
	method, json       string
	headers, data, raw []string
}

func (f *requestFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVarP(&f.method, "request", "X", "", "the `METHOD`; GET, or POST if there is a body")
	flags.StringArrayVarP(&f.headers, "header", "H", nil, "a header, as `'Name: value'`")
	flags.StringArrayVarP(&f.data, "data", "d", nil, "a `FORM` body; @FILE reads it, @- from stdin")
	flags.StringArrayVar(&f.raw, "data-raw", nil, "a `BODY` in which @ means nothing")
	flags.StringVar(&f.json, "json", "", "a JSON `BODY`; @FILE reads it, @- from stdin")
	command.MarkFlagsMutuallyExclusive("data", "data-raw", "json")
}

// request takes the URL, if there is one, from args.
func (f *requestFlags) request(args []string) (flows.Request, error) {
	req := flows.Request{Method: f.method, URL: strings.Join(args, "")}
	for _, line := range f.headers {
		header, err := flows.ParseHeader(line)
		if err != nil {
			return req, err
		}
		req.Header = append(req.Header, header)
	}
	if f.json != "" {
		body, err := inline(f.json)
		return req.WithJSON(body), err
	}
	parts := f.raw
	for _, data := range f.data {
		part, err := inline(data)
		if err != nil {
			return req, err
		}
		if strings.HasPrefix(data, "@") { // curl drops these from a file, and we must sign what it sends
			part = strings.NewReplacer("\r", "", "\n", "").Replace(part)
		}
		parts = append(parts, part)
	}
	if req.Body = strings.Join(parts, "&"); len(parts) > 0 && req.Method == "" {
		req.Method = "POST" // for an empty body too
	}
	return req, nil
}

func inline(value string) (string, error) {
	if path, isFile := strings.CutPrefix(value, "@"); isFile {
		data, err := readInput(path, maxBodyFile)
		return string(data), err
	}
	return value, nil
}

// readInput returns the bytes of a file, or of stdin for "-".
func readInput(path string, limit int64) (data []byte, err error) {
	if path == "-" {
		data, err = textfile.ReadAll(os.Stdin, limit)
	} else {
		data, err = textfile.ReadBytes(path, limit)
	}
	if err != nil {
		return nil, flows.Invalid.New("a file cannot be read", "check its path and size").Wrapping(err)
	}
	return data, nil
}
