package infer

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
)

// An apiGuess looks for the address that most of an account's requests share: the value of a leading
// variable such as {{baseUrl}}, or else their server. It may have blanks in it.
type apiGuess struct {
	tally       // of the servers
	bases tally // each after its server and a space
}

// add takes in one request's URL. Only its beginning is expanded, since IDs further on are often unset.
func (g *apiGuess) add(written string, expand func(string) (string, error)) {
	head, rest := cutHead(strings.Replace(strings.TrimSpace(written), ":///", "://", 1))
	base, err := expand(head)
	if before, reference, after, _ := tree.CutReference(head); before == "" && after != "" {
		lead, leadErr := expand("{{" + reference + "}}")
		endsInSlash := strings.HasSuffix(lead, "/") && flows.Origin(lead) != ""
		pathFollows := blank.IsWhole(lead) && after[0] != ':' && after[0] != '.' && !strings.Contains(after, "{{")
		if endsInSlash || pathFollows {
			base, rest, err = lead, after, leadErr // as in {{baseUrl}}orders
		}
	}
	server := serverOf(base)
	if err != nil || server == "" {
		return
	}
	g.tally.add(server)
	// Without a path after it, the variable may be a whole URL, and says nothing about a base.
	if base = strings.TrimRight(base, "/"); rest != "" && rest[0] != '?' && !strings.Contains(base, "?") {
		g.bases.add(server + " " + base)
	}
}

// serverOf returns an address's origin, or what stands for it while it has blanks, or "".
func serverOf(address string) string {
	if server := blank.Server(address); blank.In(server) {
		return server
	}
	return flows.Origin(address)
}

// cutHead cuts a URL where its path or query is first written out.
func cutHead(written string) (head, rest string) {
	start := 0
	if i := strings.IndexAny(written, "/?"); i > 0 && strings.HasPrefix(written[i-1:], "://") {
		start = i + len("//")
	}
	end := start + strings.IndexAny(written[start:]+"/", "/?")
	return written[:end], written[end:]
}

// address returns "" if the requests share none.
func (g *apiGuess) address() string {
	server := g.majority()
	base, onServer := strings.CutPrefix(g.bases.majority(), server+" ")
	if !onServer {
		return server
	}
	return cmp.Or(base, server)
}
