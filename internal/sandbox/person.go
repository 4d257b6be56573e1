package sandbox

import (
	"context"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// Approve plays the person at the browser: it opens the login page and presses
// Allow. It returns the address that the browser is sent to, without going
// there. For an out-of-band login it returns the verifier shown, and for a
// device's page "".
func Approve(ctx context.Context, loginURL string) (string, error) {
	return answer(ctx, loginURL, "allow")
}

// Deny is [Approve] with the other button. Where there is no redirect it returns "".
func Deny(ctx context.Context, loginURL string) (string, error) {
	return answer(ctx, loginURL, "deny")
}

func answer(ctx context.Context, loginURL, button string) (string, error) {
	open, err := http.NewRequestWithContext(ctx, http.MethodGet, loginURL, http.NoBody)
	if err != nil {
		return "", err
	}
	if !isLoopback(open.URL) {
		return "", fmt.Errorf("%s is not a sandbox address", open.URL.Host)
	}
	location, content, err := visit(open)
	if err != nil || location != "" {
		return location, err // OAuth 2 reports a bad request by redirect, with no page.
	}

	action, ticket := between(content, `method="post" action="`, `"`), between(content, `name="ticket" value="`, `"`)
	if ticket == "" {
		return "", fmt.Errorf("the page at %s has no Allow and Deny buttons", open.URL.Host)
	}
	target := open.URL.ResolveReference(&url.URL{Path: action})
	form := url.Values{"ticket": {ticket}, "decision": {button}}
	submit, err := http.NewRequestWithContext(ctx, http.MethodPost, target.String(), strings.NewReader(form.Encode()))
	if err != nil {
		return "", err
	}
	submit.Header.Set("Content-Type", formType)
	location, content, err = visit(submit)
	if err != nil || location != "" {
		return location, err
	}
	return between(content, `id="verifier">`, "<"), nil
}

// visit uses a bare transport, which follows no redirect and asks no proxy.
func visit(r *http.Request) (location, content string, err error) {
	reply, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(r)
	if err != nil {
		return "", "", fmt.Errorf("open the login page: %w", err)
	}
	defer func() { _ = reply.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(reply.Body, maxBody))
	if err != nil {
		return "", "", fmt.Errorf("read the login page: %w", err)
	}
	if reply.StatusCode >= http.StatusBadRequest {
		return "", "", fmt.Errorf("the login page answered %s: %s", reply.Status, between(string(body), `id="message">`, "<"))
	}
	return reply.Header.Get("Location"), string(body), nil
}

// between is all the HTML parsing that our own page needs.
func between(content, before, after string) string {
	_, rest, _ := strings.Cut(content, before)
	text, _, _ := strings.Cut(rest, after)
	return html.UnescapeString(text)
}
