package infer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

// A usage is what the API requests that send one token have in common.
type usage struct {
	calls    int
	api      apiGuess
	places   tally // where they put the token
	carriers map[string]credential
	headers  []flows.Pair // that all of them send
}

func (s *survey) count(u *usage, c call, by credential) {
	const mostHeaders = 30
	u.calls++
	if u.calls == 1 {
		u.headers = slices.DeleteFunc(slices.Clone(c.headers[:min(len(c.headers), mostHeaders)]), isRoutine)
		u.carriers = map[string]credential{}
	}
	u.headers = slices.DeleteFunc(u.headers, func(h flows.Pair) bool { return !slices.Contains(c.headers, h) })
	u.api.add(c.Request.URL, s.draft(c.scope).expandAddress)
	place := strings.ToLower(by.Prefix) + by.place()
	if u.places.add(place); u.places.counts[place] == 1 {
		u.carriers[place] = by
	}
}

// carrier is the one that most requests use.
func (u *usage) carrier() credential { return u.carriers[u.places.leader] }

// addSharedHeaders adds the headers that the API seems to want with every request. Those of a single
// request may be its own, unless they name the client.
func (a *recipe) addSharedHeaders(u *usage, token credential) {
	for _, h := range u.headers {
		switch {
		case strings.EqualFold(h.Name, token.Header), strings.EqualFold(h.Name, "Authorization"):
		case h.Value != "" && h.Value == a.Settings["client_id"]:
			a.Params = append(a.Params, tree.Param{Setting: "api_headers", Name: h.Name, Value: "{client_id}", Marked: true})
		case (credential{Carrier: tree.Carrier{Header: h.Name}}).isKey() && roleOf(h.Name) == "client_secret" && a.takesAPIKey(h.Value):
			a.Params = append(a.Params, tree.Param{Setting: "api_headers", Name: h.Name, Value: "{client_secret}", Marked: true})
		case u.calls > 1 || !fitsSettingsFile(h.Name, h.Value):
			a.Params = append(a.Params, tree.Param{Setting: "api_headers", Name: h.Name, Value: h.Value})
		}
	}
}

// takesAPIKey reports whether a key that goes beside the token is, or has now become, the client_secret.
func (a *recipe) takesAPIKey(key string) bool {
	if a.Kind == "session" && a.Settings["client_secret"] == "" && len(a.body.Fields) > 0 {
		a.Settings["client_secret"] = cmp.Or(key, tree.Wanted)
		return true
	}
	return key != "" && a.Settings["client_secret"] == key
}

// A tally counts votes. Of texts with as many, the one that got there first leads.
type tally struct {
	counts map[string]int
	leader string
	total  int
}

func (t *tally) add(text string) {
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	t.total++
	if t.counts[text]++; t.counts[text] > t.counts[t.leader] {
		t.leader = text
	}
}

// majority returns the text with more than half of the votes, or "".
func (t *tally) majority() string {
	if 2*t.counts[t.leader] > t.total {
		return t.leader
	}
	return ""
}
