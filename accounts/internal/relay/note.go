package relay

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/core/redact"
)

// longestNoted bounds what a note keeps alive. It is far more than a title shows, so that no secret is cut in two there.
const longestNoted = 4 << 10

// Note adds a request to the account's activity, without its headers and bodies.
func (r *Relay) Note(method string, asked *url.URL, status int, took time.Duration, failure error) {
	s := r.Last()
	if s == nil {
		return
	}
	method, target := noted(method, asked)
	r.refresher.Log.NotePassing(r.name, func() (title, detail string) {
		var redactor redact.Redactor
		redactor.Add(s.Secrets()...)
		req, reply := flows.Request{Method: method, URL: target}, flows.Reply{Status: status, Took: took}
		title, _ = redactor.Exchange(flows.Exchange{Request: req, Reply: reply})
		if failure != nil {
			detail = redactor.Error(failure).Error()
		}
		return title, detail
	})
}

// noteUnchanged says why a reply keeps the API's own links.
func (r *Relay) noteUnchanged(s *account.State, in *http.Request, why error) {
	method, target := noted(in.Method, &url.URL{Path: in.URL.Path})
	r.refresher.Log.NotePassing(r.name, func() (title, detail string) {
		var redactor redact.Redactor
		redactor.Add(s.Secrets()...)
		return "Links were not rewritten for " + method + " " + redactor.Text(target), plain.Sentence(why.Error())
	})
}

// noted returns a method and a target that keep little memory alive.
func noted(method string, asked *url.URL) (_, target string) {
	target = asked.RequestURI()
	if len(target) > longestNoted {
		target = strings.Clone(target[:longestNoted])
	}
	if method == http.MethodGet {
		return http.MethodGet, target
	}
	return strings.Clone(method), target // else it keeps the whole request line, with the key
}
