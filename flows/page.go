package flows

import (
	"html"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

const portalAdvice = "log in to the network if it asks for that, or check the address"

var pageTitle = lazy.Regexp(`(?is)<title\b[^>]*>([^<]*)</title>`)

// title is that of a web page, or "". The rest of a page is not worth quoting.
func (r Reply) title() string {
	const searched = 32 << 10
	match := pageTitle().FindSubmatch(r.Body[:min(len(r.Body), searched)])
	if match == nil {
		return ""
	}
	return strings.Join(strings.Fields(html.UnescapeString(string(match[1]))), " ")
}

var oauthProblemField = lazy.Regexp(`oauth_(problem|problem_advice|parameters_absent|parameters_rejected)=("[^"]*"|[^\s&,<"']+)`)

// oauthProblem finds the fields of OAuth 1's Problem Reporting extension, which servers also put in a
// header or in the middle of a web page. It is "" if there are none.
func (r Reply) oauthProblem() string {
	const searched = 32 << 10
	text := r.Header.Get("WWW-Authenticate") + "\n" + html.UnescapeString(string(r.Body[:min(len(r.Body), searched)]))
	var fields []string
	for _, match := range oauthProblemField().FindAllStringSubmatch(text, -1) {
		field := "oauth_" + match[1] + "=" + unescape(strings.Trim(match[2], `"`))
		if !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
	}
	return strings.Join(fields, ", ")
}

// unexpectedPage is the failure for a web page in the place of an answer.
func (r Reply) unexpectedPage() *Error {
	next := portalAdvice
	if r.Status == http.StatusForbidden {
		next = "the server or a firewall refused the request: check the credentials, and whether you need a VPN"
	}
	said := r.Complaint()
	if !strings.HasPrefix(said, r.StatusLine()) {
		said = strings.TrimSuffix(r.StatusLine()+": "+said, ": ")
	}
	return Passing.New("a web page came back instead of an answer from "+r.Host, next).Saying(said)
}

// unexpectedRedirect names where a redirect leads, without its query, which may repeat a secret.
func (r Reply) unexpectedRedirect() *Error {
	err := Passing.New(r.Host+" answered with a redirect, which credentials never follow", portalAdvice)
	target, unreadable := url.Parse(r.Header.Get("Location"))
	if unreadable != nil || target.Host+target.Path == "" {
		return err
	}
	asked := url.URL{Host: r.Host}
	isSameSite := strings.TrimPrefix(target.Hostname(), "www.") == strings.TrimPrefix(asked.Hostname(), "www.")
	if target.Host == "" || isSameSite {
		err.Next = "if that is the right address, write it exactly so in the account's settings"
	}
	shown := url.URL{Scheme: target.Scheme, Host: target.Host, Path: target.Path}
	return err.Saying("it leads to " + shown.String())
}
