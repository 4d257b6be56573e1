package accounts

import (
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// An exposure is something secret that an account sends to an origin.
type exposure struct{ origin, secret string }

const (
	// everything is what the servers that issue the login are trusted with.
	everything = "*"
	// anyAPI stands for the origin of a request that the user gives with its full URL.
	anyAPI = "*"
)

// keepsToHostsOf reports whether d sends each origin only what old did.
func (d Definition) keepsToHostsOf(old Definition) bool {
	if proxy := d.proxy(); proxy != "" && proxy != old.proxy() { // it gets proxy_password, and can read plain http
		return false
	}
	before := old.exposures()
	for e := range d.exposures() {
		if !before[e] && !before[exposure{e.origin, everything}] {
			return false
		}
	}
	return true
}

// exposures lists who is sent what. Every server gets the token. An API gets nothing else, unless a
// template of its requests has a secret or another part of the login, such as a cookie.
func (d Definition) exposures() map[exposure]bool {
	all := map[exposure]bool{}
	add := func(origins []string, secret string) {
		for _, origin := range origins {
			all[exposure{origin, secret}] = true
		}
	}
	template := func(key string) placeholder.Template { return placeholder.Parse(d.Settings[key] + d.Unfilled[key]) }
	apis := []string{anyAPI}
	add(d.origins(func(f flows.Field) bool { return f.Binds }), everything)
	for _, f := range d.Provider.Fields {
		if !f.Type.IsAddress() || f.Binds {
			continue
		}
		origins := d.origins(func(other flows.Field) bool { return other.Key == f.Key })
		add(origins, "token")
		if f.Key == "api_url" || f.Key == "check_url" {
			apis = append(apis, origins...)
		} else {
			add(origins, "the client's proof for "+f.Key)
		}
		for _, name := range placeholder.ParseAddress(d.Settings[f.Key] + d.Unfilled[f.Key]).Received() {
			add(origins, name)
		}
	}
	for _, key := range []string{"api_headers", "api_query", "token_header"} {
		for _, name := range template(key).Received() {
			add(apis, name)
		}
		for _, name := range template(key).Names() {
			f, unknown := d.Provider.Field(name)
			if unknown == nil && f.Type.IsSecret() && name != "token" {
				add(apis, f.Key)
			}
		}
	}
	return all
}
