package session

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

const refreshMark = "{refresh_token}"

// A refresher is the part of a flow with a refresh_url.
type refresher struct{ f flow }

// vetRefresh keeps a refresh, which is repeated freely, from sending a refused password.
func vetRefresh(s flows.Settings) error {
	body := s["refresh_body"]
	goesElsewhere := s.On("cookies") || uses(s, refreshHeaders(s), "refresh_token")
	switch {
	case s["refresh_url"] == "":
	case uses(s, s["refresh_headers"], "password"):
		return flows.BadSetting("refresh_headers", "must have no password", "write it like Authorization: Bearer "+refreshMark)
	case uses(s, body, "password"), body != "" && !goesElsewhere && !uses(s, body, "refresh_token"):
		return flows.BadSetting("refresh_body", "must have "+refreshMark+" in it, and no password",
			`write it like {"refreshToken": "`+refreshMark+`"}`)
	case body == "" && !goesElsewhere && formatOf(s) == xmlFormat:
		return flows.MissingSetting("refresh_body")
	}
	return nil
}

// refreshHeaders is the setting, or else those of login_headers that need nothing which only the login has.
func refreshHeaders(s flows.Settings) string {
	return cmp.Or(s["refresh_headers"], withoutLines(s["login_headers"], func(line string) bool {
		return uses(s, line, "password") || usesFresh(line) || placeholder.Parse(line).Received() != nil
	}))
}

// refreshBody is the setting, or else a template for a refresh token that goes in no header.
func refreshBody(s flows.Settings, old flows.Credential) string {
	foundAt := old.Memo[refreshPathNote]
	if s["refresh_body"] != "" || foundAt == cookiesPath || uses(s, s["refresh_headers"], "refresh_token") || formatOf(s) == xmlFormat {
		return s["refresh_body"]
	}
	name := "refresh_token"
	if isRefreshName(foundAt) { // a server that has its own name for it wants that name back
		name = lastName(foundAt)
	}
	return templateFor(formatOf(s), flows.Pair{Name: name, Value: refreshMark})
}

func (r refresher) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	f, s := r.f, r.f.settings
	if err := f.vetValues(old.Values, "refresh_body", "refresh_headers"); err != nil {
		return flows.Credential{}, err
	}
	values := placeholder.Values{"refresh_token": old.RefreshToken, "token": old.Token}
	maps.Copy(values, old.Values)
	s = s.With(flows.Settings{"refresh_headers": refreshHeaders(s)})
	req, err := request(s, http.MethodPost, s["refresh_url"], refreshBody(f.settings, old), "refresh_headers", values)
	if err != nil {
		return flows.Credential{}, err
	}
	a, err := f.send(ctx, req, old.Cookies)
	if err != nil {
		return flows.Credential{}, err
	}

	c := f.read(a)
	hasFailed := c.Token == "" || c.TokenIsCookies && (!old.TokenIsCookies || f.doubt(a, old) != nil)
	if hasFailed || !a.OK() {
		return f.refreshFailure(a, c, old)
	}
	if err := c.Vet(); err != nil {
		return bearer.Rotated(c), err
	}
	if old.Memo[refreshPathNote] != cookiesPath && c.Memo[refreshPathNote] == cookiesPath { // the reply has only left it out
		c.RefreshToken = ""
		delete(c.Memo, refreshPathNote)
	}
	c.Values = flows.Settings(old.Values).With(c.Values)
	return bearer.Succeeding(c, old), nil
}

// refreshFailure ends no login: these APIs have no agreed word for a dead token. The login is
// repeated once the old token has expired.
func (f flow) refreshFailure(a answer, c, old flows.Credential) (flows.Credential, error) {
	isForBrowser := f.leadsBack(a, old) || f.takesCookies() && a.IsPage() && a.Status <= http.StatusForbidden
	if err := a.Interference(); err != nil && !isForBrowser {
		return flows.Credential{}, err
	}
	if a.OK() && !c.TokenIsCookies {
		problem := cmp.Or(a.unreadable, bearer.NoToken(a.Reply, a.fields))
		problem.Status = a.Status
		return bearer.Rotated(c), problem
	}
	problem := misdirected(a.Reply, "refresh_url")
	if problem == nil {
		problem = flows.Failed.New(a.Host+" answered "+a.StatusLine()+" to the refresh", "check refresh_body, or log in again")
	}
	problem.Status = a.Status
	return flows.Credential{}, problem.Saying(a.Complaint())
}

// withoutLines returns text without the lines that are unwanted.
func withoutLines(text string, unwanted func(line string) bool) string {
	var kept strings.Builder
	for line := range strings.Lines(text) {
		if !unwanted(line) {
			kept.WriteString(line)
		}
	}
	return kept.String()
}
