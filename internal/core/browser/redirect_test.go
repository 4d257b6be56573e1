package browser

import "testing"

func TestTheRedirectURIIsKnownInEverySpelling(t *testing.T) {
	for _, c := range []struct {
		address, redirectURI string
		want                 bool
	}{
		{"https://app.example/cb?code=100%", "https://app.example/cb", true},
		{"https://app.example/#/cb?code=1", "https://App.Example:443", true},
		{"https://app.example/cb/?code=1", "http://app.example/cb?tenant=a", true},
		{"https://app.example/a%20b?code=1", "https://app.example/a b", true},
		{"com.example.app:/cb?code=1", "com.example.app:/cb", true},
		{"myapp://cb/?code=1", "MyApp://cb", true},
		{"urn:ietf:wg:oauth:2.0:oob?code=1", "urn:ietf:wg:oauth:2.0:oob", true},
		{"https://app.example/cb/broker?code=1", "https://app.example/cb", false},
		{"https://app.example:8443/cb?code=1", "https://app.example/cb", false},
		{"https://id.example/login?redirect_uri=https://app.example/cb", "https://app.example/cb", false},
		{"other://cb?code=1", "myapp://cb", false},
		{"", "", false},
		{"oob", "oob", false},
	} {
		if got := leadsTo(c.address, c.redirectURI); got != c.want {
			t.Errorf("%s leads to %s: %v", c.address, c.redirectURI, got)
		}
	}
}

func TestALocationMayBeRelative(t *testing.T) {
	for location, want := range map[string]string{
		"/cb?code=1":        "https://id.example/cb?code=1",
		"//app.example/cb":  "https://app.example/cb",
		"myapp:/cb?code=1%": "myapp:/cb?code=1%",
	} {
		if got := resolved("https://id.example/login/step", location); got != want {
			t.Errorf("%s is %s", location, got)
		}
	}
}
