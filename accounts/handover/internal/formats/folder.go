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
}

func ReadFolder(path string) (tree.File, error) {
	has := func(name string) bool { _, err := os.Lstat(filepath.Join(path, name)); return err == nil }
	r, read := &folderReader{root: path, extension: ".bru"}, readBruno
	if has(openManifest) {
		r.extension, read = ".yml", readOpenCollection
	} else if entries, _ := os.ReadDir(path); !has(bruManifest) && !slices.ContainsFunc(entries, r.isItem) {
		return tree.File{}, flows.Invalid.New(path+" is a folder, but not a Bruno collection", "choose the folder that has "+bruManifest+" or "+openManifest+" in it, or a file")
	}
	document, err := r.collection(has(bruManifest))
	if err != nil {
		return tree.File{}, err
	}
	file := read(source.Value{Decoded: document})
	file.Changed = r.changed
	return file, nil
}

func (r *folderReader) isItem(e os.DirEntry) bool {
	return e.Type().IsRegular() && strings.EqualFold(filepath.Ext(e.Name()), r.extension) && e.Name()[0] != '.'
}

func (r *folderReader) collection(hasManifest bool) (object, error) {
	absolute, _ := filepath.Abs(r.root) // only for its name
	document, err := r.folder(r.root, filepath.Base(absolute), 0)
	if err != nil {
		return nil, err
	}
	if hasManifest {
		path := filepath.Join(r.root, bruManifest)
		text, err := r.text(path)
		if err != nil {
			return nil, err
		}
		manifest, err := source.ParseJSON(path, text)
		if err != nil {
			return nil, err
		}
		document["name"] = cmp.Or(manifest.Get("name").Text(), filepath.Base(absolute))
	}
	var environments list
	entries, _ := os.ReadDir(filepath.Join(r.root, "environments")) // there need not be any
	for _, e := range entries {
		if r.isItem(e) {
			environment, err := r.file(filepath.Join(r.root, "environments", e.Name()), bruEnvironment)
			if err != nil {
				return nil, err
			}
			environments = append(environments, environment)
		}
	}
	if delete(document, "type"); environments != nil {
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
		case e.IsDir() && e.Name()[0] != '.' && e.Name() != "node_modules" && (depth > 0 || e.Name() != "environments"):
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
		if item != nil {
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

// file reads YAML as it is, and a .bru file through shape.
func (r *folderReader) file(path string, shape bruShape) (object, error) {
	text, err := r.text(path)
	if err != nil {
		return nil, err
	}
	if r.extension == ".bru" {
		file, err := parseBru(path, text)
		return shape(file, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))), err
	}
	document, err := source.ParseYAML(path, text)
	if members, ok := document.Decoded.(object); ok {
		return members, nil
	}
	return object{}, err
}

func (r *folderReader) text(path string) (string, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return "", err
	}
	text := source.Decode(data)
	r.bytes, r.lines = r.bytes+len(data), r.lines+strings.Count(text, "\n")
	if r.bytes > source.MaxSlowText || r.lines > source.MaxSlowValues {
		return "", source.PastLimit(r.root, fmt.Sprintf("has more than the limit of %d MiB or %d lines for a folder", source.MaxSlowText>>20, source.MaxSlowValues))
	}
	if r.changed == nil {
		r.changed = NoteEncoding(path, data)
	}
	return text, nil
}

// maxFiles is the most that a Bruno folder may have.
const maxFiles = 50_000
