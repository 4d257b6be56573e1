package sysproxy

import (
	"errors"
	"net/url"
	"strings"
	"testing"
)

func proxyFromVariable(t *testing.T, value string) (*url.URL, error) {
	t.Setenv("HTTPS_PROXY", value)
	t.Setenv("NO_PROXY", "other.example")
	return For(t.Context(), &url.URL{Scheme: "https", Host: "api.example"})
}

// The first four logins are what curl 7.88 sends. It refuses the next three.
func TestALoginInTheVariableIsReadAsCurlReadsIt(t *testing.T) {
	for _, c := range []struct{ value, user, password, server string }{
		{`http://CORP\ana:pw@proxy:8080`, `CORP\ana`, "pw", "http://proxy:8080"},
		{`http://CORP%5Cana:p%40w@proxy:8080/`, `CORP\ana`, "p@w", "http://proxy:8080"},
		{`http://ana:100%@proxy:8080`, "ana", "100%", "http://proxy:8080"},
		{`ana:a%41%zz@proxy:8080`, "ana", "aA%zz", "http://proxy:8080"},
		{`http://ana:12#34@proxy:8080`, "ana", "12#34", "http://proxy:8080"},
		{`HTTPS://ana@corp.example:a/b?c:d@proxy`, "ana@corp.example", "a/b?c:d", "https://proxy"},
		{`"socks5h://[::1]:1080" `, "", "", "socks5h://[::1]:1080"},
	} {
		proxy, err := proxyFromVariable(t, c.value)
		if err != nil || proxy == nil {
			t.Fatalf("%s gives %v, %v", c.value, proxy, err)
		}
		password, _ := proxy.User.Password()
		if proxy.User.Username() != c.user || password != c.password || proxy.Scheme+"://"+proxy.Host != c.server {
			t.Errorf("%s gives %v", c.value, proxy)
		}
	}
}

func TestAVariableThatNamesNoProxyIsRefusedWithoutBeingQuoted(t *testing.T) {
	for _, value := range []string{
		"http://ana:s3cret@", "http://ana:s3cret", "socks4://ana:s3cret@proxy:1080", "http://proxy:80800", "http://http://proxy:8080",
		"http://my proxy:8080", "http://:8080", "http:/proxy:8080",
	} {
		proxy, err := proxyFromVariable(t, value)
		if !errors.As(err, new(VariableError)) || !strings.Contains(err.Error(), "HTTPS_PROXY") || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s gives %v, %v", value, proxy, err)
		}
		for _, host := range []string{"127.0.0.1:8443", "other.example"} {
			if proxy, err := For(t.Context(), &url.URL{Scheme: "https", Host: host}); proxy != nil || err != nil {
				t.Errorf("%s is not direct with %s: %v, %v", host, value, proxy, err)
			}
		}
	}
}
