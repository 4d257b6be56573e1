package session

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/session/internal/jar"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// csrfHeaders has, for each cookie against forged requests, the header in which its server wants it back.
var csrfHeaders = []flows.Pair{
	{Name: "csrftoken", Value: "X-CSRFToken"},          // Django
	{Name: "XSRF-TOKEN", Value: "X-XSRF-TOKEN"},        // Laravel, Spring, and servers for Angular
	{Name: "csrf_access_token", Value: "X-CSRF-TOKEN"}, // Flask-JWT-Extended
	{Name: "_xsrf", Value: "X-XSRFToken"},              // Tornado, and so Jupyter
}

// usualCSRFHeader is the one that Rails, Spring, Flask-WTF and Gitea read.
const usualCSRFHeader = "X-CSRF-Token"

var (
	csrfWord      = lazy.Regexp(`(?i)[cx]srf|antiforgery`)
	sessionCookie = lazy.Regexp(`(?i)sess|sid$|auth|token|jwt`)
)

func isCSRF(c flows.Cookie) bool { return csrfWord().MatchString(c.Name) }

// csrfMark returns the placeholder for the value that a login page has against forged requests. It is "" if
// the page has none, or if [csrfHeaders] has its cookie.
func csrfMark(login answer) string {
	if slices.ContainsFunc(csrfHeaders, func(known flows.Pair) bool { return login.cookies.Value(known.Name) != "" }) {
		return ""
	}
	const metaTag = "csrf-token" // every page has it, where only a form has the input
	if login.page.Fields[metaTag] != "" {
		return "{field:" + metaTag + "}"
	}
	for _, input := range login.page.Login.Others {
		if !csrfWord().MatchString(input.Name) || input.Value == "" {
			continue
		}
		if login.cookies.Value(input.Name) == input.Value {
			return "{cookie:" + input.Name + "}"
		}
		return "{field:" + input.Name + "}"
	}
	return ""
}

func (f flow) keepsCookies() bool { return f.settings.On("cookies") }

// pathIsCookies is true of an account whose token is the login's cookies, which its token_header sends back.
func (f flow) pathIsCookies() bool {
	return strings.EqualFold(strings.ReplaceAll(f.settings["token_path"], " ", ""), cookiesPath)
}

func (f flow) takesCookies() bool { return f.keepsCookies() || f.pathIsCookies() }

func (f flow) wantsOnlyCookies() bool {
	return f.keepsCookies() && f.settings["token_path"] == "" || f.pathIsCookies()
}

// api is the address that a login's cookies are meant for.
func (f flow) api(c flows.Credential) string {
	return cmp.Or(f.settings["api_url"], c.API, f.settings["login_url"])
}

// newCookies are those that the answer itself has set.
func (a answer) newCookies() jar.Jar { return jar.Jar{}.Taking(a.address, a.Reply) }

// readCookies adds the answer's cookies to c. They stand in for a token or a refresh token that it lacks.
func (f flow) readCookies(a answer, c flows.Credential) flows.Credential {
	const longestNote = 500
	if f.keepsCookies() {
		c.Cookies = a.cookies
		if len(c.Cookies) > 0 {
			c = c.Noting("cookies", plain.Clip(strings.Join(a.cookies.Names(), ", "), longestNote))
		}
		for _, name := range a.cookies.Names() { // a template may come to use one later
			c.Values["cookie:"+name] = a.cookies.Value(name)
		}
		forRefresh := a.cookies.For(f.settings["refresh_url"], a.At).Header()
		needsOwn := uses(f.settings, f.settings["refresh_body"]+refreshHeaders(f.settings), "refresh_token")
		if c.RefreshToken == "" && forRefresh != "" && !needsOwn {
			c.RefreshToken = forRefresh
			c = c.Noting(refreshPathNote, cookiesPath)
		}
	}
	if !f.wantsOnlyCookies() || c.Token != "" && !f.pathIsCookies() {
		return c
	}

	if f.keepsCookies() {
		forAPI := a.cookies.ForServer(f.api(c), a.At)
		if slices.ContainsFunc(forAPI, func(cookie flows.Cookie) bool { return !isCSRF(cookie) }) {
			c.Token = forAPI.Header()
		}
	}
	c.TokenIsCookies = c.Token != ""
	if at := sessionEnd(a.newCookies()); !at.IsZero() && (c.Expiry.At.IsZero() || at.Before(c.Expiry.At)) {
		c.Expiry = flows.Expiry{At: at}
	}
	return c
}

// sessionEnd is when the first of the cookies that may be the session expires, or the zero time.
func sessionEnd(cookies jar.Jar) time.Time {
	cookies = slices.DeleteFunc(cookies, isCSRF)
	isOther := func(c flows.Cookie) bool { return !sessionCookie().MatchString(c.Name) }
	if named := slices.DeleteFunc(slices.Clone(cookies), isOther); len(named) > 0 {
		cookies = named
	}
	var end time.Time
	for _, c := range cookies {
		if end.IsZero() || !c.Expires.IsZero() && c.Expires.Before(end) {
			end = c.Expires
		}
	}
	return end
}

// confirmCookies decides whether cookies are a login, since servers give them to strangers too.
func (f flow) confirmCookies(ctx context.Context, a answer, c flows.Credential) (flows.Credential, *flows.Error) {
	if a.unreadable != nil {
		return flows.Credential{}, a.unreadable
	}
	doubt := f.doubt(a, c)
	c.Unproven = true
	check := f.settings["check_url"]
	if check == "" || f.keepsCookies() && len(jar.Jar(c.Cookies).For(check, a.At)) == 0 {
		return c, doubt
	}

	reply, err := f.env.Ask(ctx, f, c, flows.Get(check))
	switch {
	case err == nil:
		c.Unproven = false
		return c, nil
	case flows.RefusalOf(err) == flows.RefusedRequest, reply.Status == http.StatusForbidden:
		return flows.Credential{}, cmp.Or(doubt, refused(a, "check_url does not take its cookies"))
	}
	c.Identity.Notice = joinNotices(c.Identity.Notice, "check_url could not confirm this login: "+flows.AsError(err).Cause)
	return c, doubt
}

// withCookies adds to a signature the cookies that are for req. Without a URL, those are all of the API's server.
func (f flow) withCookies(signature flows.Signature, c flows.Credential, req flows.Request) flows.Signature {
	cookies := jar.Jar(c.Cookies).For(req.URL, f.env.Now())
	if req.URL == "" {
		req.URL = f.api(c)
		cookies = jar.Jar(c.Cookies).ForServer(req.URL, f.env.Now())
	}
	if len(cookies) == 0 {
		signature.Explanation.Note = "None of the login's cookies is for this address: each has its own host, path and expiry."
		return signature
	}

	own := flows.Request{Header: f.settings.Headers("api_headers")}
	signed := flows.Request{Header: signature.Header}
	for _, h := range cookieHeaders(cookies, req.With(signature.Header...)) {
		if h.Name == "Cookie" || own.HeaderValue(h.Name) == "" {
			signed = signed.With(h)
		}
	}
	signature.Header = signed.Header
	signature.Explanation.Note = "Nothing is signed. These of the login's cookies are sent: " + strings.Join(cookies.Names(), ", ") + "."
	return signature
}

// cookieHeaders returns what a browser and a page's script would add to req. Its own cookies of other names stay.
func cookieHeaders(cookies jar.Jar, req flows.Request) []flows.Pair {
	if len(cookies) == 0 {
		return nil
	}
	line, names := cookies.Header(), cookies.Names()
	for typed := range strings.SplitSeq(req.HeaderValue("Cookie"), ";") {
		typed = strings.TrimSpace(typed)
		if name, _, _ := strings.Cut(typed, "="); typed != "" && !slices.Contains(names, name) {
			line += "; " + typed
		}
	}
	headers := []flows.Pair{{Name: "Cookie", Value: line}}
	for _, csrf := range csrfHeaders {
		if value := cookies.Value(csrf.Name); value != "" {
			headers = append(headers, flows.Pair{Name: csrf.Value, Value: value})
		}
	}
	if len(headers) > 1 && strings.HasPrefix(req.URL, "https:") { // there, Django's check also asks where the request comes from
		headers = append(headers, flows.Pair{Name: "Referer", Value: flows.Origin(req.URL) + "/"})
	}
	return headers
}
