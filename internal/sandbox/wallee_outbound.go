package sandbox

import (
	"context"
	"net/http"
	"net/url"
	"strings"
)

// WalleeRedirect returns target as wallee would open it for the action
// "install" or "configure", in the space of the account named wallee.
func (s *Sandbox) WalleeRedirect(action, target string) string {
	values := url.Values{"action": {action}, "space_id": {walleeSpace}, "timestamp": {s.wallee.timestamp()}}
	if action == "configure" {
		values.Set("return_url", s.wallee.origin+walleeReturnPath)
	}
	values.Set("hmac", walleeRedirectMAC(values))
	return withQuery(target, values)
}

// WalleeInvocation returns a signed remote invocation for the caller to send.
func (s *Sandbox) WalleeInvocation(ctx context.Context, target, body string) (*http.Request, error) {
	r, err := jsonPost(ctx, target, body)
	if err != nil {
		return nil, err
	}
	timestamp := s.wallee.timestamp()
	r.Header.Set("X-Timestamp", timestamp)
	r.Header.Set("X-Mac-Value", walleeHeaderMAC(timestamp, body))
	return r, nil
}

// WalleeNotification returns, for the caller to send, the notice that the
// installation has changed. Like the vendor's, it is unsigned and does not say how.
func (s *Sandbox) WalleeNotification(ctx context.Context, target string) (*http.Request, error) {
	return jsonPost(ctx, target, `{"space_id":`+walleeSpace+`,"client_id":"`+walleeClient+`"}`)
}

func jsonPost(ctx context.Context, target, body string) (*http.Request, error) {
	r, err := http.NewRequestWithContext(ctx, http.MethodPost, target, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	r.Header.Set("Content-Type", "application/json")
	return r, nil
}
