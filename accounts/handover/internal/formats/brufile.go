package formats

import (
	"errors"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/bru"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// object and list make a [value] out of what was not JSON.
type (
	object = map[string]any
	list   = []any
)

// A bruShape turns a file into a part of Bruno's JSON export. The name is the file's.
type bruShape func(file bru.File, name string) object

func isBru(text string) bool {
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return strings.HasPrefix(first, "meta") && bru.Opens(first)
}

func parseBru(path, text string) (bru.File, error) {
	file, err := bru.Parse(text)
	if syntaxErr, ok := errors.AsType[bru.SyntaxError](err); ok {
		return nil, tomlfile.At(path, syntaxErr.Line,
			flows.Invalid.New("this is not a whole block of a .bru file", "open the file in Bruno, and save it again"))
	}
	return file, nil
}

// bruItem gives a request, a folder.bru or a collection.bru the shape that it has in Bruno's JSON export.
func bruItem(file bru.File, name string) object {
	r := object{
		"headers": bruList(file, "headers"), "tests": file["tests"],
		"script": object{"req": file["script:pre-request"], "res": file["script:post-response"]},
		"vars":   object{"req": bruList(file, "vars:pre-request"), "res": bruList(file, "vars:post-response")},
	}
	item := object{"name": name, "type": "folder", "root": object{"request": r}}
	if own := file.Value("meta", "name"); own != "" {
		item["name"] = own
	}
	mode := file.Value("auth", "mode")
	for _, method := range []string{"get", "post", "put", "patch", "delete", "head", "options"} {
		if _, has := file[method]; has {
			item["request"], mode = r, file.Value(method, "auth")
			r["method"], r["url"] = method, file.Value(method, "url")
			r["body"] = object{
				"mode": strings.ReplaceAll(file.Value(method, "body"), "-", ""), "json": file["body:json"], "text": file["body:text"],
				"xml":            file["body:xml"],
				"formUrlEncoded": bruList(file, "body:form-urlencoded"), "multipartForm": bruList(file, "body:multipart-form"),
				"graphql": object{"query": file["body:graphql"], "variables": file["body:graphql:vars"]},
			}
			if text, has := file["body"]; has { // a block that names no type is JSON
				r["body"] = object{"mode": "json", "json": text}
			}
		}
	}
	fields := object{"additionalParameters": object{"authorization": bruParams(file, "auth_req"),
		"token": bruParams(file, "access_token_req")}}
	for _, e := range file.Entries("auth:" + mode) {
		fields[strings.ReplaceAll(e.Name, "_", "")] = e.Value // a value's members are found in any case
	}
	r["auth"] = object{mode: fields, "mode": mode}
	return item
}

func bruList(file bru.File, block string) list {
	var items list
	for _, e := range file.Entries(block) {
		items = append(items, object{"name": e.Name, "value": e.Value, "disabled": e.Off})
	}
	return items
}

func bruParams(file bru.File, step string) list {
	var params list
	for _, place := range []string{"headers", "queryparams", "body"} {
		for _, e := range file.Entries("auth:oauth2:additional_params:" + step + ":" + place) {
			params = append(params, object{"name": e.Name, "value": e.Value, "disabled": e.Off, "sendIn": place})
		}
	}
	return params
}

// bruEnvironment lists the secret variables too, which have no value here, and hide one of the collection's.
func bruEnvironment(file bru.File, name string) object {
	return object{"name": name, "variables": append(bruList(file, "vars"), bruList(file, "vars:secret")...)}
}
