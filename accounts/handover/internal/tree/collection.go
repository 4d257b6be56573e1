// Package tree is the one form that every collection is read into: folders and requests, with their
// auth settings and variables. It says what a file has, and not what that means.
package tree

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// A File is all that a reader found.
type File struct {
	Format           string
	Collections      []*Collection
	TakesEnvironment bool     // a file of variables may change the result
	Changed          []Note   // how the file was read differently than it was written
	Skipped          []Note   // the parts that could not be read
	Remarks          []string // about each account that comes of it
	Read             []string // for each of them, besides the file itself
	Assumed          []string // for each of them
}

// A Collection is what all formats have in common: a tree of folders and requests that
// inherit auth and variables.
type Collection struct {
	Root *Node
	// Environments are the alternatives to read the tree under; there is at least one.
	Environments []*Environment
}

// A Node is the collection itself, a folder or a request.
type Node struct {
	Name      string
	Auth      *Auth // nil inherits
	Variables Layer // nil if it has none
	Headers   []flows.Pair
	Request   *Request // nil for a folder
	IsCommand bool     // it is a curl command, which somebody has picked out

	Before, After string         // the scripts that run around a request
	Kept          []script.Store // what the format itself keeps of the reply; see [Node.Stores]

	Parent   *Node
	Children []*Node
}

// An Environment is variables around those of the tree.
type Environment struct {
	Name  string // may be empty if it is the only one
	Under Scope  // lose to the tree's
	Over  Layer  // wins over the tree's; may be nil
	// Tentative marks an Insomnia base environment with others below it. It is often a mere template,
	// so only complete accounts are taken from it.
	Tentative bool
}

// Adopt adds child as the last of the children of n.
func (n *Node) Adopt(child *Node) {
	child.Parent = n
	n.Children = append(n.Children, child)
}

// lineage lists the nodes from the root down to n.
func (n *Node) lineage() []*Node {
	var nodes []*Node
	for ; n != nil; n = n.Parent {
		nodes = append(nodes, n)
	}
	slices.Reverse(nodes)
	return nodes
}

// Around returns the lowest node that holds both n and other, or n if they are in different trees.
func (n *Node) Around(other *Node) *Node {
	theirs := other.lineage()
	for i, mine := range slices.Backward(n.lineage()) {
		if i < len(theirs) && theirs[i] == mine {
			return mine
		}
	}
	return n
}

// Place names a node for people: the collection and at most the last two steps.
func (n *Node) Place() string {
	const longestStep = 40
	nodes := n.lineage()
	var steps []string
	for i, step := range nodes {
		if i == 0 || i >= len(nodes)-2 {
			steps = append(steps, cmp.Or(Shorten(step.Name, longestStep), "Unnamed"))
		}
	}
	return strings.Join(steps, " / ")
}

// Shorten makes a name from a file fit for a line, at a cost that does not grow with the name.
func Shorten(name string, limit int) string {
	return plain.Clip(plain.Line(strings.ToValidUTF8(name[:min(len(name), 8*limit)], "")), limit)
}

// CurlFormat is the [File.Format] of a curl command.
const CurlFormat = "curl command"
