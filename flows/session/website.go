package session

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/session/internal/webpage"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// This file is about servers that talk to a browser: they have a login page, and lead back to it.

// loginPageNote is the key in a credential's memo of the page that asked for the password.
const loginPageNote = "login_page"

var (
	usualLoginPath = lazy.Regexp(`(?i)/(log|sign)[-_]?[io]n(\.\w+)?$`)
	homePage       = lazy.Regexp(`(?i)^\w+://[^/]*/?$|/(index|default)\.\w+$`)
	logoutPath     = lazy.Regexp(`(?i)(log|sign)[-_]?(out|off)`)
	// failureAddress has a path or a parameter such as /login-failed or ?error=1.
	failureAddress = lazy.Regexp(`(?i)[/?&_-](error|fail(ed|ure)?|denied|invalid)(/?$|\.\w+$|[?&]|=[^0f&])`)
)

// pathOf is without what servers add or drop freely: a last slash, and Java's ;jsessionid.
func pathOf(u *url.URL) string {
	path, _, _ := strings.Cut(u.Path, ";")
	return strings.TrimSuffix(path, "/")
}

// queryOfPage leaves out the parameters that say where to go afterwards. The others may choose the page, as in ?do=login.
func queryOfPage(u *url.URL) []flows.Pair {
	return slices.DeleteFunc(flows.ParseQuery(u.RawQuery), func(p flows.Pair) bool { return strings.Contains(p.Value, "/") })
}

// withoutQueryOfVisit returns an address as it can be shown and kept: without what belongs to one visit.
func withoutQueryOfVisit(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	query := url.Values{}
	for _, p := range queryOfPage(u) {
		if !isOpaque(p.Value) {
			query.Add(p.Name, p.Value)
		}
	}
	path, _, _ := strings.Cut(u.Path, ";")
	return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: path, RawQuery: query.Encode()}).String()
}

// isSamePage reports whether address shows page. It may have more parameters.
func isSamePage(address, page string) bool {
	got, badAddress := flows.ParseURL(address)
	want, badPage := flows.ParseURL(page)
	if badAddress != nil || badPage != nil || got.Host != want.Host || pathOf(got) != pathOf(want) {
		return false
	}
	params := flows.ParseQuery(got.RawQuery)
	return !slices.ContainsFunc(queryOfPage(want), func(p flows.Pair) bool { return !slices.Contains(params, p) })
}

// isLoginPage reports whether target, which a request to address was sent on to, is where one logs in.
func (f flow) isLoginPage(target, address string, c flows.Credential) bool {
	if isSamePage(target, f.settings["login_url"]) || isSamePage(target, c.Memo[loginPageNote]) {
		return true
	}
	u, err := flows.ParseURL(target)
	isOurs := err == nil && (u.Host == flows.Host(address) || u.Host == flows.Host(f.settings["login_url"]))
	return isOurs && usualLoginPath().MatchString(pathOf(u))
}

// LeadsToLogin answers [flows.LeadsToLogin]. The request is then sent again, so a redirect that may follow
// a success does not count: one after a logout, or to a home page that has the login form too.
func (f flow) LeadsToLogin(c flows.Credential, address string, reply flows.Reply) bool {
	target := answer{Reply: reply, address: address}.target()
	if target == "" || reply.Status == http.StatusMovedPermanently || f.isLoginPage(address, address, c) {
		return false
	}
	path, _, _ := strings.Cut(address, "?")
	isHome := homePage().MatchString(withoutQueryOfVisit(target))
	return !isHome && !logoutPath().MatchString(path) && f.isLoginPage(target, address, c)
}

// ShowsLogin tells a check that a page with a good status asks for the password.
func (flow) ShowsLogin(reply flows.Reply) bool {
	return reply.IsPage() && webpage.Read(textfile.Decode(reply.Body)).AsksForPassword
}

// leadsBack is for the answer to the login itself. A redirect to the same address in https is not one.
func (f flow) leadsBack(a answer, c flows.Credential) bool {
	target := a.target()
	return a.isRedirect() && !isUpgrade(a) && f.isLoginPage(target, a.address, c)
}

func isUpgrade(a answer) bool {
	return strings.HasPrefix(a.address, "http:") && strings.HasPrefix(a.target(), "https:")
}

// doubt returns the refusal that an answer with a good status shows, or nil.
func (f flow) doubt(a answer, c flows.Credential) *flows.Error {
	switch {
	case f.leadsBack(a, c):
		return refused(a, "it leads back to the login page")
	case a.isRedirect() && failureAddress().MatchString(a.Header.Get("Location")):
		return refused(a, "it leads to a page for errors")
	case a.page.AsksForPassword:
		return refused(a, "it asks for the password again")
	case !a.isRedirect() && a.saysFailure():
		problem := refused(a, "it says that the login failed")
		if len(a.fields) == 0 && !a.IsPage() {
			problem.Said = a.Text()
		}
		return problem
	}
	return nil
}

func refused(a answer, sign string) *flows.Error {
	return flows.LoginNeeded.New(a.Host+" refused the login: "+sign, "check the user name and the password, then log in again").
		Saying(cmp.Or(a.page.Alert, a.fields.Complaint()))
}

// Survey returns the settings for a login form, and says what it has found, if the account has no more than an
// address and a password. It does not send the password.
func (f flow) Survey(ctx context.Context) (changes flows.Settings, found string) {
	s := f.settings
	described := s["prepare_url"] + s["login_body"] + s["login_headers"] + s["token_path"] + s["client_secret"]
	if described != "" || s["password"] == "" || s["login_method"] != http.MethodPost {
		return nil, ""
	}
	a, err := f.visit(ctx, s["login_url"], nil)
	form := a.page.Login
	if err != nil || form == nil || flows.Origin(a.resolve(form.Action)) != flows.Origin(s["login_url"]) {
		return nil, ""
	}
	changes = flows.Settings{"prepare_url": s["login_url"], "cookies": "true"}
	if !isSamePage(a.address, s["login_url"]) { // it is a page for users who are logged in
		page := withoutQueryOfVisit(a.address)
		changes["login_url"], changes["prepare_url"] = page, page
	}
	if mark := csrfMark(a); mark != "" && s["api_headers"] == "" {
		changes["api_headers"] = usualCSRFHeader + ": " + mark
	}
	var names []string
	for _, field := range flows.ParseQuery(formTemplate(form)) {
		names = append(names, field.Name)
	}
	return changes, "a login form with the fields " + strings.Join(names, ", ")
}

// mayBeForForm reports whether a failure is what a server answers that has waited for its own form.
func (f flow) mayBeForForm(a answer) bool {
	switch {
	case len(a.fields) > 0, a.Status == http.StatusUnauthorized, a.Status == http.StatusTooManyRequests:
		return false
	case a.isSuccess():
		return !f.takesCookies() && (a.IsPage() || a.isRedirect())
	}
	return a.Status <= http.StatusInternalServerError
}

// offerForm looks at login_url, without the password. It is nil if that has no form to fill in.
func (f flow) offerForm(ctx context.Context) *flows.Error {
	changes, found := f.Survey(ctx)
	if changes == nil {
		return nil
	}
	next := "to have it filled in, set prepare_url to " + changes["prepare_url"] + " and set cookies=true"
	if changes["login_url"] != "" {
		next = "to have it filled in, set login_url and prepare_url to " + changes["prepare_url"] + " and set cookies=true"
	}
	problem := flows.Failed.New("login_url is a web page, and not a call that answers with a token", next).Saying("it has " + found)
	problem.Field = "prepare_url"
	return problem.SuggestingAll("prepare_url", changes)
}
