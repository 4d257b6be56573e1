// Package jar keeps cookies by the rules of RFC 6265.
//
// The jar of net/http has the same rules, and the tests compare the two. It cannot serve here because
// it can be neither listed nor stored, and it goes by the system's clock.
package jar

import (
	"cmp"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/publicsuffix"

	"github.com/tokentray/tokentray/flows"
)

// maxCookies keeps a server from filling the vault with a new name at each refresh.
const maxCookies = 100

// A Jar has cookies, the oldest first. No method changes it.
type Jar []flows.Cookie

// Taking returns the jar with the cookies that the reply to a request to address sets or deletes.
func (j Jar) Taking(address string, reply flows.Reply) Jar {
	from, err := url.Parse(address)
	if err != nil {
		return j
	}
	j = slices.Clone(j)
	for _, set := range (&http.Response{Header: reply.Header}).Cookies() {
		cookie, allowed := scoped(set, from)
		if !allowed {
			continue
		}
		cookie.Expires = expiry(set, reply)
		isSame := func(old flows.Cookie) bool {
			return old.Name == cookie.Name && old.Host == cookie.Host && old.Path == cookie.Path
		}
		if i := slices.IndexFunc(j, isSame); i >= 0 {
			j[i] = cookie
		} else {
			j = append(j, cookie)
		}
		j = slices.DeleteFunc(j, func(c flows.Cookie) bool { return hasExpired(c, reply.At) })
		j = j[max(len(j)-maxCookies, 0):]
	}
	return j
}

// scoped works out where a cookie may go. A server may widen that only to a domain of its own.
func scoped(set *http.Cookie, from *url.URL) (_ flows.Cookie, allowed bool) {
	host := strings.ToLower(from.Hostname())
	cookie := flows.Cookie{Name: set.Name, Value: set.Value, Host: host, Path: set.Path, Secure: set.Secure}
	if set.Quoted {
		cookie.Value = `"` + set.Value + `"`
	}
	if !strings.HasPrefix(set.Path, "/") {
		folder := from.Path[:max(strings.LastIndexByte(from.Path, '/'), 0)]
		cookie.Path = cmp.Or(folder, "/")
	}
	domain := strings.ToLower(strings.TrimPrefix(set.Domain, "."))
	if domain == "" {
		return cookie, true
	}
	_, notIP := netip.ParseAddr(host)
	suffix, _ := publicsuffix.PublicSuffix(domain)
	if notIP == nil || suffix == domain {
		return cookie, domain == host
	}
	cookie.Host, cookie.Subdomains = domain, true
	return cookie, isForHost(cookie, host)
}

// expiry is by our clock. The reply's Date is too coarse to correct less than a minute.
func expiry(set *http.Cookie, reply flows.Reply) time.Time {
	switch skew := reply.Skew(); {
	case set.MaxAge < 0:
		return reply.At
	case set.MaxAge > 0:
		return reply.At.Add(time.Duration(min(float64(set.MaxAge), flows.Century.Seconds())) * time.Second)
	case set.Expires.IsZero():
		return time.Time{}
	case skew.Abs() > time.Minute:
		return reply.At.Add(min(set.Expires.Sub(reply.At.Add(skew)), flows.Century))
	}
	return reply.At.Add(min(set.Expires.Sub(reply.At), flows.Century))
}

func hasExpired(c flows.Cookie, now time.Time) bool { return flows.Expiry{At: c.Expires}.Passed(now) }

func isForHost(c flows.Cookie, host string) bool {
	return host == c.Host || c.Subdomains && strings.HasSuffix(host, "."+c.Host)
}

func isForPath(c flows.Cookie, path string) bool {
	rest, isBelow := strings.CutPrefix(cmp.Or(path, "/"), c.Path)
	return isBelow && (rest == "" || rest[0] == '/' || strings.HasSuffix(c.Path, "/"))
}

// For returns the cookies that go with a request to address, in the order in which they are sent.
func (j Jar) For(address string, now time.Time) Jar { return j.matching(address, now, isForPath) }

// ForServer is [Jar.For] for all paths of the address's server together.
func (j Jar) ForServer(address string, now time.Time) Jar {
	return j.matching(address, now, func(flows.Cookie, string) bool { return true })
}

func (j Jar) matching(address string, now time.Time, fitsPath func(flows.Cookie, string) bool) Jar {
	to, err := url.Parse(address)
	if err != nil {
		return nil
	}
	host := strings.ToLower(to.Hostname())
	isSecure := to.Scheme == "https" || flows.IsLoopback(host) // as in browsers
	var matching Jar
	for _, c := range j {
		if isForHost(c, host) && fitsPath(c, to.Path) && (isSecure || !c.Secure) && !hasExpired(c, now) {
			matching = append(matching, c)
		}
	}
	slices.SortStableFunc(matching, func(a, b flows.Cookie) int { return len(b.Path) - len(a.Path) })
	return matching
}

// Header is the value of a Cookie header with all of the jar's cookies.
func (j Jar) Header() string {
	pairs := make([]string, len(j))
	for i, c := range j {
		pairs[i] = c.Name + "=" + c.Value
	}
	return strings.Join(pairs, "; ")
}

// Names lists the cookies' names.
func (j Jar) Names() []string {
	names := make([]string, len(j))
	for i, c := range j {
		names[i] = c.Name
	}
	return names
}

// Value returns that of the first cookie called name, as a page's script would pass it on: percent-decoded
// and without quotes. One that would then be unfit for a header stays encoded. It is "" if there is none.
func (j Jar) Value(name string) string {
	i := slices.IndexFunc(j, func(c flows.Cookie) bool { return c.Name == name })
	if i < 0 {
		return ""
	}
	value := strings.Trim(j[i].Value, `"`)
	decoded, err := url.PathUnescape(value)
	if err != nil || (flows.Credential{Token: decoded}).Vet() != nil {
		return value
	}
	return decoded
}
