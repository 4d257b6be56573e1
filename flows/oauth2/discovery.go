package oauth2

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

const (
	openIDDocument = "/.well-known/openid-configuration"
	oauthDocument  = "/.well-known/oauth-authorization-server" // RFC 8414
	maxRedirects   = 5
	setEndpoints   = "correct it, or leave it empty and set token_url and the other endpoints"
)

// discover fetches the document of the issuer setting, which may also be the document's own address.
// With a discoveryURL the document is there, and the setting may be empty.
func discover(ctx context.Context, env flows.Env, setting, discoveryURL string) (flows.Object, error) {
	key := "issuer"
	issuer, addresses := documentAddresses(setting)
	if discoveryURL != "" {
		key, addresses = "discovery_url", []string{discoveryURL}
	}
	var failure error
	for _, address := range addresses {
		reply, err := fetchDocument(ctx, env, address)
		if err != nil {
			return nil, err
		}
		document, _ := reply.Object()
		if reply.OK() && document.Raw("issuer") != nil {
			return document, vetNamedIssuer(document.String("issuer"), issuer, setting)
		}
		// That a server is down or behind a portal says more than that its other address is not found.
		if err := reply.Interference(); err != nil && flows.KindOf(failure) != flows.Passing {
			failure = err
		} else if failure == nil {
			failure = flows.BadSetting(key, "has no discovery document", setEndpoints).Saying(reply.StatusLine())
		}
	}
	return nil, failure
}

// documentAddresses returns the issuer that setting stands for, and where to look for its document:
// at the setting itself if it is such an address, where OpenID Connect has it, and where RFC 8414
// does. A query stays, since Azure B2C names its policy in one.
func documentAddresses(setting string) (issuer string, addresses []string) {
	address, _, _ := strings.Cut(setting, "?")
	query := setting[len(address):]
	issuer = strings.NewReplacer(openIDDocument, "", oauthDocument, "").Replace(address)
	if issuer != address {
		addresses = append(addresses, setting)
	}
	issuer = strings.TrimRight(issuer, "/")
	origin := flows.Origin(issuer)
	for _, usual := range []string{
		issuer + openIDDocument,
		origin + oauthDocument + strings.TrimPrefix(issuer, origin),
		issuer + openIDDocument + "/", // Django OAuth Toolkit 1.7 has it only there
	} {
		if !slices.Contains(addresses, usual+query) {
			addresses = append(addresses, usual+query)
		}
	}
	return issuer, addresses
}

// fetchDocument follows redirects within the origin, as Nextcloud needs. No credential is sent.
func fetchDocument(ctx context.Context, env flows.Env, address string) (flows.Reply, error) {
	for redirects := 0; ; redirects++ {
		reply, err := env.Send(ctx, flows.Get(address))
		next := redirectTarget(address, reply)
		if err != nil || flows.Origin(next) != flows.Origin(address) || redirects == maxRedirects {
			return reply, err
		}
		address = next
	}
}

// redirectTarget is "" for a reply that is no redirect.
func redirectTarget(address string, reply flows.Reply) string {
	from, err := url.Parse(address)
	if err != nil || reply.Status/100 != 3 || reply.Header.Get("Location") == "" {
		return ""
	}
	to, err := from.Parse(reply.Header.Get("Location"))
	if err != nil {
		return ""
	}
	return to.String()
}

// vetNamedIssuer compares the document's issuer with ours, tidied as the setting was: some servers
// name port 443. A setting that is the document's own address need only share its origin, since
// Azure B2C's issuer has the tenant's ID where the address has its name.
func vetNamedIssuer(named, issuer, setting string) error {
	tidied, problem := flows.Field{Type: flows.BaseURL}.Clean(named)
	if problem == nil && (setting == "" || tidied == issuer || issuedBy(unescapeTenant(tidied), issuer) || setting != issuer && flows.Origin(tidied) == flows.Origin(issuer)) {
		return nil
	}
	return flows.BadSetting("issuer", "is not the issuer that its discovery document names",
		"set it to that one; if the document is not under that address, set discovery_url too").Saying(named)
}
