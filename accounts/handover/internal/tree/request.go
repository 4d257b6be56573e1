package tree

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/flows"
)

// A Request is what a node sends, with its {{variables}} still in it.
type Request struct {
	ID        string // by which Insomnia refers to its reply
	Method    string
	URL       string // with the query
	Text      string // the body, unless it is a form
	Form      []flows.Pair
	Multipart bool
	Example   Reply // a saved one
}

// A Reply is one that was saved with its request.
type Reply struct {
	Headers []flows.Pair
	Body    string
}

// Stores lists what the scripts of n and its folders keep of a reply.
func (n *Node) Stores() []script.Store {
	if n == nil {
		return nil
	}
	if n.After != "" {
		n.Kept, n.After = append(n.Kept, script.Stores(n.After)...), ""
	}
	return slices.Concat(n.Kept, n.Parent.Stores())
}

// WithQuery adds parameters that a format keeps apart from the address.
func WithQuery(address string, query []flows.Pair) string {
	if len(query) == 0 {
		return address
	}
	separator := "?"
	if strings.Contains(address, "?") {
		separator = "&"
	}
	return address + separator + body.Form(query).Render(func(f body.Field) (string, bool) { return f.Value, false })
}

// Keep adds a variable that Bruno sets to an expression after each reply.
func (n *Node) Keep(variable, expression string) {
	if store, fromReply := script.Expression(expression); fromReply {
		store.Variable = strings.TrimPrefix(variable, "@")
		n.Kept = append(n.Kept, store)
	}
}
