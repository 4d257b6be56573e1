package handover

import (
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// An apiGuess looks for the address that all of an account's requests plainly share: the value of a
// leading variable such as {{baseUrl}}, or else their server.
type apiGuess struct {
	origin, base string
	differs      bool
}

// add takes in one request's URL. Only its beginning is expanded, since IDs further on are often unset.
func (g *apiGuess) add(written string, expand func(string) (string, error)) {
	if written = strings.TrimSpace(written); written == "" || g.differs {
		return
	}
	head, rest := cutHead(written)
	base, err := expand(head)
	if before, reference, after, _ := cutReference(head); before == "" && after != "" {
		if lead, leadErr := expand("{{" + reference + "}}"); strings.HasSuffix(lead, "/") && flows.Origin(lead) != "" {
			base, rest, err = lead, after, leadErr // as in {{baseUrl}}orders
		}
	}
	origin := flows.Origin(base)
	if err != nil || origin == "" || g.origin != "" && origin != g.origin {
		g.differs = true
		return
	}
	g.origin = origin
	switch base = strings.TrimRight(base, "/"); {
	case rest == "" || rest[0] == '?': // the variable may be a whole URL, and says nothing about a base
	case strings.Contains(base, "?") || g.base != "" && base != g.base:
		g.base = origin
	default:
		g.base = base
	}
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
	switch {
	case g.differs:
		return ""
	case g.base == "":
		return g.origin
	}
	return g.base
}
