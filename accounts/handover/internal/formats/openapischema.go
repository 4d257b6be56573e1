package formats

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// No login has a body larger or deeper than this. So the work for an operation is bounded, whatever its schemas refer to.
const (
	mostProperties = 60
	deepestSchema  = 5
	longestName    = 100
)

// A schemaReader writes the request and the reply that an operation describes. Each value is a variable
// of its property's name, since the examples in a description are nobody's credentials.
type schemaReader struct {
	document source.Value
	left     int  // of the properties for this body
	isReply  bool // so optional properties count too
}

// resolve follows references inside the file. One to another file stays as it is.
func (s *schemaReader) resolve(v source.Value) source.Value {
	for range deepestSchema {
		pointer, isInside := strings.CutPrefix(v.At("$ref").Text(), "#/")
		if !isInside {
			break
		}
		v = s.document
		for _, step := range strings.SplitN(pointer, "/", 10) {
			step, _ = url.PathUnescape(step) // a bad escape names nothing
			v = v.At(strings.ReplaceAll(strings.ReplaceAll(step, "~1", "/"), "~0", "~"))
		}
	}
	return v
}

// describe gives n the body, the required headers and a reply of the operation.
func (s *schemaReader) describe(n *tree.Node, operation source.Value) {
	schema, isForm := s.content(operation.At("requestBody"))
	fields, required := object{}, list{}
	for _, parameter := range operation.At("parameters").First(mostProperties) {
		parameter = s.resolve(parameter)
		name, isRequired := parameter.At("name").Text(), parameter.At("required").IsTrue()
		switch place := parameter.At("in").Word(); {
		case len(name) > longestName:
		case place == "body":
			schema = parameter.At("schema")
		case place == "formdata":
			fields[name] = parameter.Decoded
			if isRequired {
				required = append(required, name)
			}
		case place == "header" && isRequired && !strings.EqualFold(name, "Authorization"):
			n.Headers = append(n.Headers, flows.Pair{Name: name, Value: blank.Variable(name)})
		case place == "query" && isRequired:
			n.Request.URL = tree.WithQuery(n.Request.URL, []flows.Pair{{Name: name, Value: blank.Variable(name)}})
		}
	}
	if len(fields) > 0 {
		schema, isForm = source.Value{Decoded: object{"properties": fields, "required": required}}, true
	}
	sent := s.body(schema, false)
	if isForm {
		for _, name := range sent.Names() {
			n.Request.Form = append(n.Request.Form, flows.Pair{Name: name, Value: sent.At(name).Text()})
		}
	} else {
		n.Request.Text = encoded(sent)
	}
	replies := operation.At("responses")
	for _, status := range []string{"201", "200"} {
		if reply := s.resolve(replies.At(status)); reply.Exists() {
			schema, _ := s.content(reply)
			n.Request.Example = tree.Reply{Body: encoded(s.body(schema, true))}
			n.Request.Example.Headers = replyHeaders(reply.At("headers"))
		}
	}
}

func replyHeaders(described source.Value) []flows.Pair {
	if members, _ := described.Decoded.(object); len(members) > mostProperties {
		return nil
	}
	var headers []flows.Pair
	for _, name := range described.Names() {
		headers = append(headers, flows.Pair{Name: name})
	}
	return headers
}

func encoded(v source.Value) string {
	if len(v.Names()) == 0 {
		return ""
	}
	text, _ := json.Marshal(v.Decoded) // objects of strings and booleans always encode
	return string(text)
}

// content returns the schema of a request body or a reply, and prefers JSON to a form.
func (s *schemaReader) content(v source.Value) (schema source.Value, isForm bool) {
	v = s.resolve(v)
	for _, kind := range []string{"application/json", "*/*", "application/x-www-form-urlencoded", "multipart/form-data"} {
		if schema := v.At("content").At(kind).At("schema"); schema.Exists() {
			return schema, strings.Contains(kind, "form")
		}
	}
	return v.At("schema"), false
}

func (s *schemaReader) body(schema source.Value, isReply bool) source.Value {
	s.left, s.isReply = mostProperties, isReply
	return source.Value{Decoded: s.properties(schema, 1)}
}

// properties has those that are required, or all of them if none is marked so.
func (s *schemaReader) properties(schema source.Value, depth int) object {
	members := object{}
	schema = s.resolve(schema)
	described, _ := schema.At("properties").Decoded.(object)
	s.left--
	if depth > deepestSchema || s.left < len(described) {
		return members
	}
	s.left -= len(described)
	for _, part := range slices.Concat(schema.At("allOf").First(deepestSchema), schema.At("oneOf").First(1), schema.At("anyOf").First(1)) {
		maps.Copy(members, s.properties(part, depth+1))
	}
	required := schema.At("required").First(mostProperties)
	for _, name := range schema.At("properties").Names() {
		isRequired := slices.ContainsFunc(required, func(v source.Value) bool { return v.Text() == name })
		if len(name) > longestName || !isRequired && len(required) > 0 && !s.isReply {
			continue
		}
		property := s.resolve(source.Value{Decoded: described[name]})
		fixed := cmp.Or(property.At("const").Text(), property.At("enum").At("0").Text(), property.At("default").Text())
		switch inner, kind := s.properties(property, depth+1), property.At("type").Word(); {
		case len(inner) > 0:
			members[name] = inner
		case kind == "boolean":
			members[name] = property.At("default").IsTrue()
		case fixed != "" && !secretname.Is(name):
			members[name] = tree.Shorten(fixed, 200)
		case isRequired || kind == "string" || kind == "":
			members[name] = blank.Variable(name)
		}
	}
	return members
}
