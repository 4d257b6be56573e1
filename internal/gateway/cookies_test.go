package gateway

import (
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// cookieAPI sets the cookies that the query asks for, and answers with those that it was sent.
func cookieAPI(out http.ResponseWriter, r *http.Request) {
	out.Header()["Set-Cookie"] = r.URL.Query()["set"]
	var sent []string
	for _, cookie := range r.Cookies() {
		sent = append(sent, cookie.String())
	}
	slices.Sort(sent)
	fmt.Fprint(out, strings.Join(sent, " "))
}

func (w *world) keepsCookies() {
	var err error
	w.client.Jar, err = cookiejar.New(nil)
	w.must(err)
}

func setting(cookies ...string) string { return "?" + url.Values{"set": cookies}.Encode() }

func TestACookieComesBackWhereTheAPIWantsIt(t *testing.T) {
	throughEachDoor(t, nil, func(w *world) {
		w.answers(cookieAPI)
		w.keepsCookies()
		w.get("/own/cart/add" + setting(
			"root=1; Path=/", "base=2; path=/api; HttpOnly", "domain=3; Domain=api.example.com; Path=/",
			"secure=4; Secure; SameSite=None; Path=/api/", "__Host-id=5; Secure; Path=/",
			"deep=6; Path=/api/own/deep", "near=7", "outside=8; Path=/admin", "partial=9; Path=/ap",
		))
		const everywhere = "__Host-id=5 base=2 domain=3 root=1 secure=4"
		w.equal("what came back", w.get("/own").Text(), everywhere)
		w.equal("what came back", w.get("/own/cart/list").Text(), "__Host-id=5 base=2 domain=3 near=7 root=1 secure=4")
		for _, spelling := range []string{"/own/deep/x", "/api/own/deep/x"} {
			w.equal("what came back", w.get(spelling).Text(), "__Host-id=5 base=2 deep=6 domain=3 root=1 secure=4")
		}

		w.get("/own" + setting("root=new; Path=/", "base=; Path=/api; Max-Age=0", "__Host-id=; Secure; Path=/; Max-Age=0"))
		w.equal("what came back", w.get("/own", "Cookie", "typed=0").Text(), "domain=3 root=new secure=4 typed=0")
	})
}

func TestNoCookieReachesAnotherAccountsAPI(t *testing.T) {
	throughEachDoor(t, ownAPI(t, cookieAPI), func(w *world) {
		w.keepsCookies()
		first, second := w.address, w.addAccount("buyer")
		long := "long=" + strings.Repeat("a", 4090)
		w.get(setting("long=short-at-first"))
		w.get(setting("sid=admin; Path=/", "only=admin", long))
		w.address = second
		w.equal("what the second was sent", w.get("/"+setting("sid=buyer; Path=/")).Text(), "")
		w.equal("what the second was sent", w.get("/").Text(), "sid=buyer")
		w.address = first
		w.equal("what the first was sent", w.get("/").Text(), long+" only=admin sid=admin")
	})
}

// The folder of /KEY is /, which all accounts share. Where each request is signed, the API is asked for / all the same.
func TestACookieWithoutAPathStaysBelowTheKey(t *testing.T) {
	t.Parallel()
	for _, name := range []string{bearer, "oauth1"} {
		t.Run(name, func(t *testing.T) {
			w := start(t, name, ownAPI(t, cookieAPI))
			w.keepsCookies()
			w.get(setting("sid=admin"))
			w.equal("what the first was sent", w.get("/orders").Text(), "sid=admin")
			w.address = w.addAccount("buyer")
			w.equal("what the second was sent", w.get("/orders").Text(), "")
		})
	}
}

func TestAnAPICannotSetACookieForAnotherAccount(t *testing.T) {
	w := start(t, bearer, ownAPI(t, cookieAPI))
	w.keepsCookies()
	w.address = w.serveWithoutKey(bearer)
	first, second := w.address, w.addAccount("buyer")
	marked := w.get("/" + setting("sid=admin")).Header["Set-Cookie"][1]
	w.address = second
	w.get("/" + setting(strings.Replace(marked, "admin", "planted", 1)))
	w.equal("whether the second was sent the first's", strings.Contains(w.get("/").Text(), "admin"), false)
	w.address = first
	w.equal("what the first was sent", w.get("/").Text(), "sid=admin")
}

func TestTheCallersCookiesGoWithThoseOfTheAccount(t *testing.T) {
	site := ownAPI(t, func(out http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/login" {
			out.Header().Set("Set-Cookie", "sid=of-the-login")
			return
		}
		cookieAPI(out, r)
	})["api_url"]
	for provider, settings := range map[string]flows.Settings{
		"session": {"api_url": site, "login_url": site + "/login", "cookies": "true", "username": "ann", "password": "a password"},
		"apikey":  {"api_url": site, "token": "of-the-login", "token_header": "Cookie: sid={token}"},
	} {
		t.Run(provider, func(t *testing.T) {
			throughEachDoor(t, ownAPI(t, cookieAPI), func(w *world) {
				w.keepsCookies()
				other := w.address
				w.account.Provider, w.account.Settings = provider, settings
				w.address = w.addAccount("site")
				w.get("/" + setting("cart=7; Path=/"))
				w.equal("what the site was sent", w.get("/", "Cookie", "sid=stale").Text(), "cart=7 sid=of-the-login")
				w.address = other
				w.equal("what the other API was sent", w.get("/").Text(), "")
			})
		})
	}
}
