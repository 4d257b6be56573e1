package handover

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestOnlyARefreshOfTheLoginIsTakenForOne(t *testing.T) {
	const server = "https://api.example.com"
	for _, c := range []struct {
		path, body string
		isTaken    bool
	}{
		{"/refresh", `{"key": "abc"}`, true},
		{"/v1/auth/renew", `{"key": "abc"}`, true},
		{"/v1/users/refresh", `{"refreshToken": "abc"}`, true},
		{"/v1/users/refresh", `{"key": "{{refresh}}"}`, true},
		{"/prices/refresh", `{"currency": "EUR"}`, false},
		{"/authors/7/refresh", "", false},
		{"/loans/7/renew", `{"days": 14}`, false},
	} {
		t.Run(c.path, func(t *testing.T) {
			file := collectionOf(posting("Sign in", signIn, credentials, keepsToken), posting("Again", server+c.path, c.body, ""),
				sending("Authorization", "Bearer {{token}}"))
			want := flows.Settings{"refresh_url": ""}
			if c.isTaken {
				want["refresh_url"] = server + c.path
			}
			bundle := mustRead(t, file, Options{})
			wantOne(t, bundle, "session", want)
			wantSkips(t, bundle)
		})
	}
}
