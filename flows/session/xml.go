package session

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// The limits of XML besides those of every reply.
const (
	maxXMLPaths = 10_000
	maxXMLPath  = 1_000 // in bytes
)

// isXML goes by content, since XML often comes labelled as HTML.
func isXML(text string, reply flows.Reply) bool {
	const searched = 1 << 10
	start := strings.ToLower(text[:min(len(text), searched)])
	isDeclared := strings.HasPrefix(start, "<?xml") && !strings.Contains(start, "<html")
	return isDeclared || strings.HasPrefix(text, "<") && !reply.IsPage()
}

// xmlFields returns the texts of the elements and the values of the attributes. Their paths have the names
// without namespaces, root first. Of several at one path, the first counts.
func xmlFields(text string) (flows.Object, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	r := xmlReader{fields: flows.Object{}}
	for {
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && r.hasRoot:
			return r.fields, nil
		case err != nil: // its words may quote a token
			return nil, errors.New("it is not well-formed XML")
		}
		if err := r.take(token); err != nil {
			return nil, err
		}
	}
}

type xmlReader struct {
	fields  flows.Object
	open    []xmlElement // the outermost first
	hasRoot bool
}

type xmlElement struct {
	path string
	text []byte
}

func (r *xmlReader) take(token xml.Token) error {
	last := len(r.open) - 1
	switch token := token.(type) {
	case xml.Directive:
		if strings.Contains(string(token), "ENTITY") {
			return errors.New("it is XML that declares entities, which are never expanded")
		}
	case xml.StartElement:
		return r.start(token)
	case xml.CharData:
		if last >= 0 {
			r.open[last].text = append(r.open[last].text, token...)
		}
	case xml.EndElement:
		ended := r.open[last]
		r.open = r.open[:last]
		return r.add(ended.path, string(ended.text))
	}
	return nil
}

func (r *xmlReader) start(element xml.StartElement) error {
	path := element.Name.Local
	if len(r.open) > 0 {
		path = r.open[len(r.open)-1].path + "." + path
	}
	switch {
	case len(r.open) == flows.MaxNesting:
		return fmt.Errorf("it nests deeper than the limit of %d levels", flows.MaxNesting)
	case len(path) > maxXMLPath:
		return fmt.Errorf("it has a path longer than the limit of %d bytes", maxXMLPath)
	}
	r.open, r.hasRoot = append(r.open, xmlElement{path: path}), true
	for _, attribute := range element.Attr {
		if name := attribute.Name; name.Space == "xmlns" || name.Local == "xmlns" {
			continue
		}
		if err := r.add(path+"."+attribute.Name.Local, attribute.Value); err != nil {
			return err
		}
	}
	return nil
}

func (r *xmlReader) add(path, value string) error {
	value = strings.TrimSpace(value)
	if _, has := r.fields[path]; has || value == "" {
		return nil
	}
	if len(r.fields) == maxXMLPaths {
		return fmt.Errorf("it has more paths than the limit of %d", maxXMLPaths)
	}
	r.fields[path], _ = json.Marshal(value) // a string always encodes
	return nil
}
