package formats

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

const (
	bruManifest  = "bruno.json"
	openManifest = "opencollection.yml"
)

// BrunoFolderOf returns the folder that path is, or is the main file of, or "". A file dialog can only choose files.
func BrunoFolderOf(path string) string {
	if info, err := os.Stat(path); err != nil {
		return ""
	} else if info.IsDir() {
		return path
	}
	if slices.Contains([]string{bruManifest, openManifest, "collection.bru"}, filepath.Base(path)) {
		return filepath.Dir(path)
	}
	return ""
}

// A folderReader puts a Bruno folder together as one document, within the limits of a single file.
// It follows no links, and reads no hidden files, such as the .env that has the user's own secrets.
type folderReader struct {
	root, extension     string
	bytes, files, lines int
	changed             []tree.Note
	skipped             tree.Notes
	waiting             []string // the collections that have been found, each with environments of its own
}

// ReadFolder reads a Bruno collection, and those that are inside it.
func ReadFolder(path string) (tree.File, error) {
	r := &folderReader{root: path, extension: ".bru", waiting: []string{path}}
	entries, _ := os.ReadDir(path) // what cannot be listed is no collection
	holdsOne := func(e os.DirEntry) bool {
		return r.isItem(e) || e.IsDir() && isCollection(filepath.Join(path, e.Name()))
	}
	if !isCollection(path) && !slices.ContainsFunc(entries, holdsOne) {
		next := "choose the folder that has " + bruManifest + " or " + openManifest + " in it, or a file"
		return tree.File{}, flows.Invalid.New(path+" is a folder, but not a Bruno collection", next)
	}
	file := tree.File{Format: brunoFormat}
	for i := 0; i < len(r.waiting); i++ {
		folder, read := r.waiting[i], readBruno
		r.extension = ".bru"
		if has(folder, openManifest) {
			r.extension, read = ".yml", readOpenCollection
		}
		document, err := r.collection(folder)
		if err != nil {
			return tree.File{}, err
		}
		file.Collections = append(file.Collections, read(source.Value{Decoded: document}).Collections...)
	}
	file.Changed, file.Skipped = r.changed, r.skipped.List()
	return file, nil
}

func has(folder, name string) bool {
	_, err := os.Lstat(filepath.Join(folder, name))
	return err == nil
}

func isCollection(folder string) bool { return has(folder, bruManifest) || has(folder, openManifest) }

// skip notes a file that cannot be used, so that the rest of the folder can.
func (r *folderReader) skip(path string, err error) {
	problem := flows.AsError(err)
	name, _ := filepath.Rel(r.root, path) // path is always under the root
	r.skipped.Add(name, strings.TrimLeft(strings.TrimPrefix(problem.Cause, path), ",: ")+"; "+problem.Next)
}

func (r *folderReader) isItem(e os.DirEntry) bool {
	return e.Type().IsRegular() && strings.EqualFold(filepath.Ext(e.Name()), r.extension) && e.Name()[0] != '.'
}

func (r *folderReader) collection(root string) (object, error) {
	absolute, _ := filepath.Abs(root) // only for its name
	document, err := r.folder(root, filepath.Base(absolute), 0)
	if err != nil {
		return nil, err
	}
	if has(root, bruManifest) {
		path := filepath.Join(root, bruManifest)
		text, err := r.text(path)
		if err != nil {
			return nil, err
		}
		manifest, err := source.ParseJSON(path, text)
		if err != nil {
			r.skip(path, err)
		}
		document["name"] = cmp.Or(manifest.Get("name").Text(), filepath.Base(absolute))
	}
	var environments list
	entries, _ := os.ReadDir(filepath.Join(root, "environments")) // there need not be any
	for _, e := range entries {
		if r.isItem(e) {
			environment, err := r.file(filepath.Join(root, "environments", e.Name()), bruEnvironment)
			if err != nil {
				return nil, err
			}
			if len(environment) > 0 {
				environments = append(environments, environment)
			}
		}
	}
	delete(document, "type")
	if environments != nil {
		document["environments"], document["config"] = environments, object{"environments": environments}
	}
	return document, nil
}

func (r *folderReader) folder(path, name string, depth int) (object, error) {
	if depth > flows.MaxNesting {
		return nil, source.TooDeep(r.root)
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, flows.Invalid.New(path+" cannot be read", "check its permissions").Wrapping(err)
	}
	if r.files += len(entries); r.files > maxFiles {
		return nil, source.PastLimit(r.root, fmt.Sprintf("has more than the limit of %d files", maxFiles))
	}
	folder := object{}
	var items list
	for _, e := range entries {
		var item object
		switch stem := strings.TrimSuffix(e.Name(), r.extension); {
		case e.IsDir() && (e.Name()[0] == '.' || e.Name() == "node_modules" || depth == 0 && e.Name() == "environments"):
		case e.IsDir() && isCollection(filepath.Join(path, e.Name())):
			r.waiting = append(r.waiting, filepath.Join(path, e.Name()))
		case e.IsDir():
			item, err = r.folder(filepath.Join(path, e.Name()), e.Name(), depth+1)
		case !r.isItem(e):
		case stem == "folder", depth == 0 && (stem == "collection" || stem == "opencollection"):
			folder, err = r.file(filepath.Join(path, e.Name()), bruItem)
		default:
			item, err = r.file(filepath.Join(path, e.Name()), bruItem)
		}
		if err != nil {
			return nil, err
		}
		if len(item) > 0 {
			items = append(items, item)
		}
	}
	if own := (source.Value{Decoded: folder}).Get("name").Text(); own == "" || own == "folder" || own == "collection" {
		folder["name"] = name
	}
	if folder["info"] == nil {
		folder["info"] = object{"name": name}
	}
	if items != nil { // a bundled file has its own
		folder["items"] = items
	}
	return folder, nil
}

// file reads YAML as it is, and a .bru file through shape. A file that cannot be parsed gives an empty object.
func (r *folderReader) file(path string, shape bruShape) (object, error) {
	text, err := r.text(path)
	if err != nil {
		return nil, err
	}
	if r.extension == ".bru" {
		file, err := parseBru(path, text)
		if err != nil {
			r.skip(path, err)
			return object{}, nil
		}
		return shape(file, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))), nil
	}
	document, err := source.ParseYAML(path, text)
	if err != nil {
		r.skip(path, err)
	}
	if members, ok := document.Decoded.(object); ok {
		return members, nil
	}
	return object{}, nil
}

func (r *folderReader) text(path string) (string, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return "", err
	}
	text := source.Decode(data)
	r.bytes, r.lines = r.bytes+len(data), r.lines+strings.Count(text, "\n")
	if r.bytes > source.MaxSlowText || r.lines > source.MaxSlowValues {
		return "", source.PastLimit(r.root, fmt.Sprintf("has more than the limit of %d MiB or %d lines for a folder",
			source.MaxSlowText>>20, source.MaxSlowValues))
	}
	if r.changed == nil {
		r.changed = NoteEncoding(path, data)
	}
	return text, nil
}

// maxFiles is the most that a Bruno folder may have.
const maxFiles = 50_000
