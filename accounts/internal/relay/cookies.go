package relay

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
)

// The caller keeps the cookies that the API sets, and sends those of 127.0.0.1 to every port there. With a
// key, a cookie's path keeps it to one account. Without a key, each cookie is set twice: under its own name
// for the caller to read, and under a name with the account's mark. The marked one says whose cookie it is,
// and stays when another API sets a cookie of the same name.

const (
	markStart  = "tokentray."
	markLength = len(markStart + "01234567.")
	// largestCookie is the size of name and value that every client keeps (RFC 6265, section 6.1).
	largestCookie = 4096
)

// markOf is the same in every process, and changes with the API's address.
func markOf(s *account.State) string {
	sum := sha256.Sum256([]byte(s.Name + " " + s.BaseURL()))
	return markStart + hex.EncodeToString(sum[:4]) + "."
}

// cookiesIn returns each as name=value.
func cookiesIn(lines ...string) (cookies []string) {
	for _, line := range lines {
		for cookie := range strings.SplitSeq(line, ";") {
			if cookie = strings.TrimSpace(cookie); cookie != "" {
				cookies = append(cookies, cookie)
			}
		}
	}
	return cookies
}

func nameOf(cookie string) string {
	name, _, _ := strings.Cut(cookie, "=")
	return strings.TrimSpace(name)
}

// joinCookies returns first, and those of second that have other names.
func joinCookies(first, second []string) string {
	taken := map[string]bool{}
	for _, cookie := range first {
		taken[nameOf(cookie)] = true
	}
	second = slices.DeleteFunc(second, func(cookie string) bool { return taken[nameOf(cookie)] })
	return strings.Join(append(first, second...), "; ")
}

// sortOutCookies leaves in a request's header the cookies that have the mark, and those that the caller has set itself.
func sortOutCookies(header http.Header, mark string) {
	var unmarked, ours []string
	twins := map[string]int{}
	for _, cookie := range cookiesIn(header["Cookie"]...) {
		if !strings.HasPrefix(cookie, markStart) || len(cookie) <= markLength {
			unmarked = append(unmarked, cookie)
			continue
		}
		twins[cookie[markLength:]]++
		if strings.HasPrefix(cookie, mark) {
			ours = append(ours, cookie[markLength:])
		}
	}
	if len(twins) == 0 {
		return
	}
	callers := slices.DeleteFunc(unmarked, func(cookie string) bool {
		twins[cookie]--
		return twins[cookie] >= 0
	})
	header.Del("Cookie")
	if line := joinCookies(callers, ours); line != "" {
		header.Set("Cookie", line)
	}
}

// rewriteCookies makes the cookies of a reply come back through the local address. It withholds the login's
// own cookies, which some servers set anew in each reply.
func (p pointer) rewriteCookies(header http.Header, s *account.State) {
	lines := header["Set-Cookie"]
	delete(header, "Set-Cookie")
	for _, line := range lines {
		name := nameOf(line)
		isTheLogins := slices.ContainsFunc(s.Record.Login.Credential.Cookies, func(c flows.Cookie) bool { return c.Name == name })
		if name != "" && !isTheLogins {
			header["Set-Cookie"] = append(header["Set-Cookie"], p.localCookies(line, markOf(s))...)
		}
	}
}

// localCookies returns the Set-Cookie lines that stand for one of the API's.
func (p pointer) localCookies(line, mark string) (lines []string) {
	cookie, rest, _ := strings.Cut(line, ";")
	path, attributes := readAttributes(rest)
	isAtTheTop := strings.Count(p.from.EscapedPath(), "/") <= strings.Count(pathOnward(p.api), "/")+1
	places := []string{""} // without a path, the caller takes the request's folder (RFC 6265, section 5.1.4)
	if strings.HasPrefix(path, "/") {
		places = p.localPaths(path)
	} else if isAtTheTop { // that folder may be above the key
		places = p.localPaths("/")
	}

	forms := p.formsOf(cookie, mark)
	for _, place := range places {
		if place != "" {
			place = "; Path=" + place
		}
		for _, form := range forms {
			lines = append(lines, form+place+attributes)
		}
		if !slices.Contains(forms, cookie) && !strings.HasPrefix(cookie, markStart) {
			// An earlier, shorter value would stay without its marked twin, and pass for the caller's own.
			lines = append(lines, nameOf(cookie)+"="+place+"; Max-Age=0")
		}
	}
	return lines
}

// formsOf returns the cookies that the caller is given for one of the API's.
func (p pointer) formsOf(cookie, mark string) []string {
	needsHTTPS := strings.HasPrefix(cookie, "__") // clients refuse __Host- and __Secure- cookies over http
	switch {
	case strings.HasPrefix(cookie, markStart): // as it is, it could replace another account's
		return []string{mark + cookie}
	case pathOnward(p.local) != "" && !needsHTTPS:
		return []string{cookie}
	case len(mark+cookie) > largestCookie: // a client might keep only the unmarked one, and send it to every account
		return []string{mark + cookie}
	}
	return []string{cookie, mark + cookie}
}

// readAttributes returns a cookie's path, and those of its other attributes that hold for http://127.0.0.1.
func readAttributes(text string) (path, others string) {
	for _, attribute := range cookiesIn(text) {
		_, value, _ := strings.Cut(attribute, "=")
		value = strings.TrimSpace(value)
		switch name := strings.ToLower(nameOf(attribute)); {
		case name == "path":
			path = value
		case name == "domain", name == "secure":
		case name == "partitioned", name == "samesite" && strings.EqualFold(value, "none"): // these need Secure
		default:
			others += "; " + attribute
		}
	}
	return path, others
}

// localPaths returns the paths at the local address that lead to a path on the API's server. There may be
// several, because a caller may repeat the end of the API's address.
func (p pointer) localPaths(path string) (paths []string) {
	prefix, base := pathOnward(p.local), pathOnward(p.api)
	if strings.HasPrefix(base+"/", strings.TrimSuffix(path, "/")+"/") {
		return []string{cmp.Or(prefix, "/")}
	}
	if !strings.HasPrefix(path, base+"/") { // it is outside the API, and the caller may still want to read it
		return []string{prefix + "/.outside" + path}
	}
	for i := len(base); i >= 0; i-- {
		if path[i] == '/' {
			paths = append(paths, prefix+path[i:])
		}
	}
	return paths
}
