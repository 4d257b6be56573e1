package sandbox

import (
	"crypto/rand"
	"net/http"
	"strings"
	"time"
)

// The device flow of RFC 8628.
const (
	deviceGrant    = "urn:ietf:params:oauth:grant-type:device_code"
	deviceLifetime = 10 * time.Minute
	deviceInterval = time.Second
)

type device struct {
	code     string // the user code, a dot and a random part
	scope    string
	expires  time.Time
	answered bool
	allowed  bool
	// polled is on the real clock: clients wait in real time even while a
	// test holds the servers' clock still.
	polled time.Time
}

func (s *openID) onDeviceAuthorization(w http.ResponseWriter, r *http.Request) *refusal {
	scope := formOf(r).get("scope")
	if no := checkScope(scope); no != nil {
		return no
	}
	letters, now := rand.Text(), s.now()
	userCode := letters[:4] + "-" + letters[4:8]
	d := device{code: userCode + "." + rand.Text(), scope: scope, expires: now.Add(deviceLifetime)}
	// The entry outlives the code so that a late poll hears expired_token.
	s.devices.add(userCode, d, now, deviceLifetime+pageLifetime)
	writeJSON(w, http.StatusOK, object{
		"device_code":               d.code,
		"user_code":                 userCode,
		"verification_uri":          s.origin + "/device",
		"verification_uri_complete": s.origin + "/device?user_code=" + userCode,
		"expires_in":                int(deviceLifetime.Seconds()),
		"interval":                  int(deviceInterval.Seconds()),
	})
	return nil
}

func (s *openID) onDevicePage(w http.ResponseWriter, r *http.Request) *refusal {
	userCode := strings.ToUpper(strings.TrimSpace(queryOf(r).get("user_code")))
	if userCode == "" {
		s.show(w, http.StatusOK, page{Title: "Connect a device", Message: "Enter the code that TokenTray shows.", AskCode: true})
		return nil
	}
	d, ok := s.devices.get(userCode, s.now())
	if !ok || d.answered || !s.now().Before(d.expires) {
		return badRequest("invalid_request", "The device code is unknown, expired or already used.")
	}
	s.ask(w, page{Client: openIDClient, Scopes: strings.Fields(d.scope), UserCode: userCode}, func(w http.ResponseWriter, allowed bool) {
		s.devices.update(userCode, s.now(), func(d *device) { d.answered, d.allowed = true, allowed })
		if !allowed {
			s.showDenied(w)
			return
		}
		s.show(w, http.StatusOK, page{Title: "Access allowed", Message: "TokenTray finishes the login by itself. You can close this page."})
	})
	return nil
}

func (s *openID) redeemDevice(code string) (grant, *refusal) {
	userCode, _, _ := strings.Cut(code, ".")
	unusable := badRequest("invalid_grant", "The device code is unknown or already used.")
	d, ok := s.devices.update(userCode, s.now(), func(d *device) { d.polled = time.Now() })
	switch {
	case !ok || d.code != code:
		return grant{}, unusable
	case !s.now().Before(d.expires):
		return grant{}, badRequest("expired_token", "The device code has expired.")
	// Half the interval, because on a busy machine one late poll makes the next look early.
	case !d.answered && time.Since(d.polled) < deviceInterval/2:
		return grant{}, badRequest("slow_down", "Polls must keep the interval.")
	case !d.answered:
		return grant{}, badRequest("authorization_pending", "The user has not answered yet.")
	case !d.allowed:
		return grant{}, badRequest("access_denied", "The user denied access.")
	}
	if _, ok := s.devices.take(userCode, s.now()); !ok {
		return grant{}, unusable
	}
	return userGrant(d.scope), nil
}
