package browser

import (
	"net/url"
	"strings"
)

// leadsTo reports whether address is the redirect URI, whatever its query and fragment.
func leadsTo(address, redirectURI string) bool {
	place := placeOf(address)
	return place != "" && place == placeOf(redirectURI)
}

// placeOf is the same for all the spellings that a browser may give an address. It is "" for what is no address.
func placeOf(address string) string {
	address, _, _ = strings.Cut(address, "#")
	address, _, _ = strings.Cut(address, "?")
	u, err := url.Parse(address)
	if err != nil || u.Scheme == "" {
		return ""
	}
	scheme, host := u.Scheme, strings.ToLower(u.Host)
	if isWeb(address) { // Chromium tries https first where it is sent to http
		scheme = "http"
		host = strings.TrimSuffix(strings.TrimSuffix(host, ":80"), ":443")
	}
	return scheme + ":" + strings.Trim(host+u.Opaque+u.Path, "/")
}

func isWeb(address string) bool {
	scheme, _, _ := strings.Cut(strings.ToLower(address), ":")
	return scheme == "http" || scheme == "https"
}

// withForm returns address with the fields of a posted form added to its query (response_mode=form_post).
func withForm(address, form string) string {
	switch {
	case form == "":
		return address
	case strings.Contains(address, "?"):
		return address + "&" + form
	}
	return address + "?" + form
}

// resolved returns where the Location header of the reply from address leads.
func resolved(address, location string) string {
	base, err := url.Parse(address)
	if err != nil {
		return location
	}
	if reference, err := url.Parse(location); err == nil && !reference.IsAbs() {
		return base.ResolveReference(reference).String()
	}
	return location
}
