package jar

import (
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/publicsuffix"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestTheRulesAreThoseOfTheStandardLibrarysJar(t *testing.T) {
	random := rand.New(rand.NewPCG(6265, 0))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	address := func() *url.URL {
		return &url.URL{
			Scheme: pick("http", "https"),
			Host:   pick("example.co.uk", "api.example.co.uk", "api.example.co.uk:8443", "badexample.co.uk", "192.0.2.1", "intranet"),
			Path:   pick("/", "/api", "/api/", "/api/login", "/apis"),
		}
	}
	for range 300 {
		var ours Jar
		theirs, err := cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List})
		flowtest.Must(t, err)
		var history []string
		for i := range 6 {
			from := address()
			line := pick("a", "b") + "=" + strconv.Itoa(i) + pick("", "; Path=/", "; Path=/api", "; Path=/api/", "; Path=api") +
				pick("", "", "; Domain=.Example.co.uk", "; Domain=co.uk", "; Domain=api.example.co.uk", "; Domain=192.0.2.1") +
				pick("", "", "; Secure") + pick("", "", "; Max-Age=0", "; Max-Age=9999", "; Expires=Thu, 01 Jan 1970 00:00:00 GMT")
			header := http.Header{"Set-Cookie": {line}}
			ours = ours.Taking(from.String(), flows.Reply{Header: header, At: flowtest.Now()})
			theirs.SetCookies(from, (&http.Response{Header: header}).Cookies())
			history = append(history, from.String()+" sets "+line)
		}
		for range 10 {
			to := address()
			var want []string
			for _, cookie := range theirs.Cookies(to) {
				want = append(want, cookie.String())
			}
			got := ours.For(to.String(), flowtest.Now()).Header()
			flowtest.Want(t, to.String()+" after\n"+strings.Join(history, "\n"), got, strings.Join(want, "; "))
		}
	}
}

func TestAnExpiryIsCountedByOurClock(t *testing.T) {
	const address = "https://example.com/"
	now := flowtest.Now()
	serverTime := now.Add(-3 * time.Hour).UTC()
	j := Jar{}.Taking(address, flows.Reply{At: now, Header: http.Header{
		"Date": {serverTime.Format(http.TimeFormat)},
		"Set-Cookie": {
			"dated=1; Expires=" + serverTime.Add(time.Hour).Format(http.TimeFormat),
			"aged=1; Max-Age=7200; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
			"lasting=1; Max-Age=9000000000000",
		},
	}})
	for wait, want := range map[time.Duration][]string{
		59 * time.Minute: {"dated", "aged", "lasting"}, 61 * time.Minute: {"aged", "lasting"}, 2 * time.Hour: {"lasting"},
	} {
		if got := j.For(address, now.Add(wait)).Names(); !slices.Equal(got, want) {
			t.Errorf("after %v there are %q, want %q", wait, got, want)
		}
	}
}

func TestAValueIsSentAsItCameAndReadDecoded(t *testing.T) {
	j := Jar{}.Taking("https://example.com/", flows.Reply{Header: http.Header{"Set-Cookie": {"a=x+y%3D", `b="100%"`, "c=%0D%0A"}}})
	flowtest.Want(t, "header", j.Header(), `a=x+y%3D; b="100%"; c=%0D%0A`)
	flowtest.Want(t, "values", []string{j.Value("a"), j.Value("b"), j.Value("c"), j.Value("d")}, []string{"x+y=", "100%", "%0D%0A", ""})
}
