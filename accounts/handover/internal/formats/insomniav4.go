package formats

import (
	"cmp"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

// resources are the flat list of a v4 export, filed under the ID of their parent.
type resources struct {
	path               string
	items, environment map[string][]source.Value
}

// insomniaV4 returns a collection for each workspace, and for each parent that the export left out.
func insomniaV4(path string, list []source.Value) ([]*tree.Collection, error) {
	r := resources{path, map[string][]source.Value{}, map[string][]source.Value{}}
	names := map[string]string{}
	isFolder := map[string]bool{}
	var parents []string
	for _, resource := range list {
		id, parent := resource.Get("_id").Text(), resource.Get("parentId").Text()
		switch kind := resource.Get("_type").Word(); kind {
		case "workspace":
			names[id] = resource.Get("name").Text()
		case "environment":
			r.environment[parent] = append(r.environment[parent], resource)
		case "request_group", "request", "websocket_request":
			isFolder[id] = isFolder[id] || kind == "request_group"
			r.items[parent] = append(r.items[parent], resource)
			parents = append(parents, parent)
		}
	}
	var collections []*tree.Collection
	for _, id := range parents {
		if isFolder[id] || r.items[id] == nil {
			continue
		}
		root := &tree.Node{Name: cmp.Or(names[id], "Insomnia")}
		if err := r.adopt(root, id, 1); err != nil {
			return nil, err
		}
		collections = append(collections, &tree.Collection{Root: root, Environments: r.environments(id)})
	}
	if len(r.items) > 0 {
		return nil, flows.Invalid.New(path+" has folders that are inside each other", "export it again")
	}
	return collections, nil
}

// adopt takes the children of id off the list, so that an ID given twice cannot make a loop.
func (r resources) adopt(parent *tree.Node, id string, depth int) error {
	if depth > flows.MaxNesting {
		return source.TooDeep(r.path)
	}
	items := r.items[id]
	delete(r.items, id)
	for _, item := range items {
		child := insomniaNode(item)
		parent.Adopt(child)
		if id := item.Get("_id").Text(); id != "" {
			if err := r.adopt(child, id, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r resources) environments(workspace string) []*tree.Environment {
	bases := r.environment[workspace]
	if len(bases) == 0 {
		return insomniaEnvironments(source.Value{}, nil)
	}
	id := bases[0].Get("_id").Text()
	subs := r.environment[id]
	delete(r.environment, id)
	return insomniaEnvironments(bases[0], subs)
}
