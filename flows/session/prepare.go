package session

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/session/internal/jar"
	"github.com/tokentray/tokentray/flows/session/internal/webpage"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// acceptPage lets an API answer prepare_url with JSON.
var acceptPage = flows.Pair{Name: "Accept", Value: "text/html, application/json;q=0.9, */*;q=0.8"}

// A loginCall is the request that logs in, before it is filled in.
type loginCall struct {
	settings flows.Settings // with the body spelled out, and with what a form on the page calls for
	before   answer         // of prepare_url; the zero value without one
	values   placeholder.Values
	isForm   bool // it fills in the page's form
}

// prepare fetches prepare_url, if there is one.
func (f flow) prepare(ctx context.Context) (loginCall, error) {
	s := f.settings
	call := loginCall{settings: s.With(flows.Settings{
		"login_body":    loginBody(s),
		"login_headers": withoutLines(s["login_headers"], func(line string) bool { return uses(s, line, "refresh_token") }),
	})}
	if s["prepare_url"] == "" {
		return call, nil
	}
	var err error
	call.before, err = f.visit(ctx, s["prepare_url"], nil)
	if err == nil {
		err = f.take(&call)
	}
	if err != nil {
		problem := *flows.AsError(err)
		problem.Unsent = true // the password, that is
		return loginCall{}, &problem
	}
	return call, nil
}

// visit gets a page, and follows the redirects that stay on its server. They carry no password.
func (f flow) visit(ctx context.Context, address string, cookies jar.Jar) (answer, error) {
	const mostRedirects = 5
	for redirects := 0; ; redirects++ {
		a, err := f.send(ctx, flows.Get(address).With(acceptPage), cookies)
		if err != nil {
			return answer{}, err
		}
		next := a.target()
		if next == "" || flows.Origin(next) != flows.Origin(address) || redirects == mostRedirects {
			return a, nil
		}
		address, cookies = next, a.cookies
	}
}

func isField(name string) bool { return strings.HasPrefix(name, "field:") }

// withLatestFields gives the answer to a login the fields that later requests use. Many servers change their CSRF
// value at a login, so the page that it leads to is fetched. A field that is not there keeps its earlier value.
func (f flow) withLatestFields(ctx context.Context, before, a answer) answer {
	usesField := func(key string) bool { return slices.ContainsFunc(f.received[key], isField) }
	if !slices.ContainsFunc(laterKeys, usesField) {
		return a
	}
	a.page.Fields = latestFields(before.page, a.page)
	if !a.isRedirect() || flows.Origin(a.target()) != flows.Origin(a.address) || f.doubt(a, flows.Credential{}) != nil {
		return a
	}
	after, err := f.visit(ctx, a.target(), a.cookies)
	if err == nil { // otherwise the login is still good, and the earlier value may be too
		a.page.Fields = latestFields(a.page, after.page)
		a.cookies = after.cookies
	}
	return a
}

// latestFields has the last value under each name that is not empty.
func latestFields(pages ...webpage.Page) map[string]string {
	fields := map[string]string{}
	for _, page := range pages {
		for name, value := range page.Fields {
			fields[name] = cmp.Or(value, fields[name])
		}
	}
	return fields
}

// take completes the call with what prepare_url has answered. Some servers hand out their values with a 401.
func (f flow) take(call *loginCall) error {
	a, s := call.before, f.settings
	switch {
	case a.Status == http.StatusNotFound, a.Status == http.StatusMethodNotAllowed:
		return flows.BadSetting("prepare_url", "is answered with "+a.StatusLine(), "set it to the page that has the login form")
	case a.Status > http.StatusForbidden && a.Interference() != nil:
		return a.Interference()
	}
	call.values = a.values(f.received["login_body"], f.received["login_headers"])
	for _, key := range loginKeys {
		for _, name := range f.received[key] {
			if _, has := call.values[name]; !has {
				missing := flows.BadSetting(key, "has {"+name+"}, which prepare_url has not given", "correct one of the two")
				return cmp.Or(a.unreadable, missing.Saying(a.offers()))
			}
		}
	}

	form := a.page.Login
	if form == nil || s["login_body"] != "" || uses(s, s["login_headers"], "password") {
		return nil
	}
	action := a.resolve(form.Action)
	isPagesAddress := s["login_url"] == s["prepare_url"] || isSamePage(a.address, s["login_url"])
	switch {
	case !isPagesAddress && !isSamePage(action, s["login_url"]): // the login is another call
		return nil
	case flows.Origin(action) != flows.Origin(s["login_url"]):
		return flows.BadSetting("login_url", "has a form that sends the password to another server",
			"if you trust that server, set login_url to the form's address").Saying(withoutQueryOfVisit(action))
	}
	call.isForm = true
	call.settings = call.settings.With(flows.Settings{
		"login_url": action, "login_method": http.MethodPost, "login_format": formFormat, "login_body": formTemplate(form),
	})
	return nil
}

// formTemplate fills in the form as a browser would.
func formTemplate(form *webpage.Form) string {
	var members []flows.Pair
	for _, other := range form.Others {
		members = append(members, flows.Pair{Name: other.Name, Value: url.QueryEscape(other.Value)})
	}
	if form.User != "" {
		members = append(members, flows.Pair{Name: form.User, Value: "{username}"})
	}
	return templateFor(formFormat, append(members, flows.Pair{Name: form.Password, Value: "{password}"})...)
}

// offers names what a placeholder could take from the answer.
func (a answer) offers() string {
	names := []string{a.StatusLine()}
	for _, name := range slices.Sorted(maps.Keys(a.page.Fields)) {
		names = append(names, "{field:"+name+"}")
	}
	for _, name := range a.cookies.Names() {
		names = append(names, "{cookie:"+name+"}")
	}
	for _, path := range slices.Sorted(maps.Keys(a.leaves)) {
		names = append(names, "{reply:"+path+"}")
	}
	return strings.Join(names, ", ")
}

func (call loginCall) uses(key string) bool {
	return uses(call.settings, call.settings["login_body"]+call.settings["login_headers"], key)
}

func (call loginCall) request() (flows.Request, error) {
	s := call.settings
	for _, key := range credentialKeys { // not before now, since an import may leave them to be filled in
		if s[key] == "" && placeholder.Parse(s["login_body"]+s["login_headers"]).Uses(key) {
			return flows.Request{}, flows.MissingSetting(key)
		}
	}
	req, err := request(s, s["login_method"], s["login_url"], s["login_body"], "login_headers", call.values)
	if call.isForm && !strings.Contains(strings.ToLower(s["login_headers"]), "accept:") {
		req = req.With(acceptPage)
	}
	if call.before.address != "" && req.HeaderValue("Referer") == "" { // over https it is part of Django's CSRF check
		req = req.With(flows.Pair{Name: "Referer", Value: call.before.address})
	}
	return req, err
}

// refusing adds what the server has turned down. These APIs report a wrong password in every way, also
// with status 200, so in doubt it is not sent again.
func (call loginCall) refusing(problem *flows.Error, a answer) *flows.Error {
	switch {
	case problem.Kind == flows.Passing, misdirected(a.Reply, "") != nil:
	case call.uses("password"):
		problem.Refused = flows.RefusedPassword
	case problem.Kind == flows.LoginNeeded:
		problem.Refused = flows.RefusedClient
	}
	return problem
}
