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
	longestPointer = 1000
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
		if !isInside || len(pointer) > longestPointer {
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

// parameters lists those of the operation, and then those of its path that it does not describe again.
func (s *schemaReader) parameters(op operation) []source.Value {
	var all []source.Value
	for _, parameter := range slices.Concat(op.At("parameters").First(mostProperties), op.shared.At("parameters").First(mostProperties)) {
		parameter = s.resolve(parameter)
		name := parameter.At("name").Text()
		isSame := func(other source.Value) bool { return other.At("name").Text() == name }
		if len(name) <= longestName && !slices.ContainsFunc(all, isSame) {
			all = append(all, parameter)
		}
	}
	return all
}

func isPassword(name string) bool { return strings.Contains(strings.ToLower(name), "passw") }

func (s *schemaReader) asksForPassword(op operation) bool {
	return slices.ContainsFunc(s.parameters(op), func(parameter source.Value) bool { return isPassword(parameter.At("name").Text()) })
}

// hasBodyElsewhere reports whether another file describes the body of the request.
func (s *schemaReader) hasBodyElsewhere(op operation) bool {
	schema, _ := s.content(op.At("requestBody"))
	return s.resolve(op.At("requestBody")).At("$ref").Exists() || s.resolve(schema).At("$ref").Exists()
}

// describe gives n the body, the required headers and a reply of the operation.
func (s *schemaReader) describe(n *tree.Node, op operation) {
	schema, isForm := s.content(op.At("requestBody"))
	fields, required := object{}, list{}
	for _, parameter := range s.parameters(op) {
		name, isRequired := parameter.At("name").Text(), parameter.At("required").IsTrue()
		switch place := parameter.At("in").Word(); {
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
	replies := op.At("responses")
	for _, status := range []string{"201", "200"} {
		if reply := s.resolve(replies.At(status)); reply.Exists() {
			schema, _ := s.content(reply)
			n.Request.Example = tree.Reply{Body: encoded(s.body(schema, true))}
			n.Request.Example.Headers = replyHeaders(reply.At("headers"))
		}
	}
}

func replyHeaders(described source.Value) []flows.Pair {
	var headers []flows.Pair
	for _, name := range fewNames(described, mostProperties) {
		headers = append(headers, flows.Pair{Name: name})
	}
	return headers
}

// fewNames returns the names of an object's members, or none if there are more than any real description has.
func fewNames(v source.Value, most int) []string {
	if members, _ := v.Decoded.(object); len(members) > most {
		return nil
	}
	return v.Names()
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
	kinds := fewNames(v.At("content"), mostProperties)
	for _, wanted := range []string{"application/json", "json", "*/*", "form-urlencoded", "form-data"} {
		for _, kind := range kinds { // which may have a charset, or be a vendor's own
			if schema := v.At("content").At(kind).At("schema"); schema.Exists() && strings.Contains(kind, wanted) {
				return schema, strings.HasPrefix(wanted, "form")
			}
		}
	}
	return v.At("schema"), false
}

func (s *schemaReader) body(schema source.Value, isReply bool) source.Value {
	s.left, s.isReply = mostProperties, isReply
	return source.Value{Decoded: s.properties(schema, 1)}
}

// properties has those that are required and a password, or all of them if none is marked so.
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
		if len(name) > longestName || !isRequired && len(required) > 0 && !s.isReply && !isPassword(name) {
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
