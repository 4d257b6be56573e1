package sandbox

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// The one user that every stand-in knows. The password needs form encoding.
const (
	demoUser     = "demo"
	demoPassword = "sandbox pa$$+w0rd&"
	demoEmail    = "demo@example.com"
)

const loopbackRedirect = "http://127.0.0.1:0/callback"

// Account is a TokenTray account that works against the sandbox.
type Account struct {
	Name, Label, Provider string
	// Settings include the secrets. Lists are comma-separated.
	Settings map[string]string
	// Probe is the URL of a protected GET that answers a good credential with JSON.
	Probe string
	// Echo is the URL of a protected endpoint that answers any method, on any
	// path below it, with the request's method, path, query and body.
	Echo string
}

type settings = map[string]string

// variant copies the account with some settings changed. An empty value removes one.
func (a Account) variant(name, label string, changes settings) Account {
	a.Name, a.Label, a.Settings = name, label, maps.Clone(a.Settings)
	maps.Copy(a.Settings, changes)
	maps.DeleteFunc(a.Settings, func(_, value string) bool { return value == "" })
	return a
}

// Demo returns one account for each of the five vendors, named after it.
func (s *Sandbox) Demo() []Account {
	return []Account{s.sensaruAccount(), s.walleeAccount(), s.obpAccount(), s.adaptixAccount(), s.renteonAccount()}
}

// Accounts returns [Sandbox.Demo] and an account for every other way to log in.
func (s *Sandbox) Accounts() []Account {
	return slices.Concat(s.Demo(), s.Roles(), s.vendorVariants(), s.oauth2Accounts(), s.oauth1Accounts(), s.inHouseAccounts())
}

// Account returns one of [Sandbox.Accounts], with Settings of its own for the
// caller to change. It panics on an unknown name.
func (s *Sandbox) Account(name string) Account {
	for _, account := range s.Accounts() {
		if account.Name == name {
			return account
		}
	}
	panic(fmt.Sprintf("sandbox: no account named %q", name))
}

func (s *Sandbox) sensaruAccount() Account {
	core := s.sensaru.coreOrigins[0]
	return Account{
		Name: "sensaru", Label: "Harbour Estates staging", Provider: "sensaru",
		Probe: core + "/api/v1/user", Echo: core + "/api/v1/echo",
		Settings: settings{
			"environment": "staging", "client_id": sensaruClient, "client_secret": sensaruSecret,
			"sp": "1", "sd": "12", "bp": "345",
			"login_url":    s.sensaru.origin,
			"auth_servers": strings.Join(s.sensaru.authOrigins, ","),
			"core_servers": strings.Join(s.sensaru.coreOrigins, ","),
			"redirect_uri": s.sensaru.registeredRedirect(),
		},
	}
}

func (s *Sandbox) walleeAccount() Account {
	origin := s.wallee.origin
	return Account{
		Name: "wallee", Label: "Alpenrose Cycles web shop", Provider: "wallee",
		Probe: origin + walleeV1 + "/transaction/read?spaceId=" + walleeSpace + "&id=1", Echo: origin + walleeV1 + "/echo",
		Settings: settings{
			"base_url": origin, "client_id": walleeClient, "client_secret": walleeSecret, "api_version": "1",
			"space_id": walleeSpace, "scope": "1432736711150,1432736711152", "redirect_uri": loopbackRedirect,
		},
	}
}

func (s *Sandbox) obpAccount() Account {
	origin := s.site("obp").origin
	return Account{
		Name: "obp", Label: "Larkspur Bank statements", Provider: "obp",
		Probe: origin + obpRoot + "/users/current", Echo: origin + obpRoot + "/echo",
		Settings: settings{"base_url": origin, "client_id": obpClient, "client_secret": obpSecret, "redirect_uri": loopbackRedirect},
	}
}

func (s *Sandbox) adaptixAccount() Account {
	origin := s.site("adaptix").origin
	return Account{
		Name: "adaptix", Label: "Fernhill Books newsletter", Provider: "adaptix",
		Probe: origin + "/api/users/self", Echo: origin + "/api/echo",
		Settings: settings{"base_url": origin, "client_id": adaptixClient, "client_secret": adaptixSecret, "redirect_uri": loopbackRedirect},
	}
}

func (s *Sandbox) renteonAccount() Account {
	origin := s.site("renteon").origin
	return Account{
		Name: "renteon", Label: "Coastline Cars bookings", Provider: "renteon",
		Probe: origin + "/en/api/carCategories", Echo: origin + "/en/api/echo",
		Settings: settings{
			"base_url": origin, "client_id": renteonClient, "client_secret": renteonSecret,
			"username": demoUser, "password": demoPassword,
		},
	}
}

func (s *Sandbox) vendorVariants() []Account {
	bank, marketing := s.obpAccount(), s.adaptixAccount()
	till := s.walleeAccount().variant("wallee-v2", "Alpenrose Cycles till", settings{"api_version": "2", "space_id": walleeSpaceV2})
	till.Probe, till.Echo = s.wallee.origin+walleeV2+"/spaces", s.wallee.origin+walleeV2+"/echo"
	outletSpace := strconv.Itoa(walleeSpaceInstalled)
	outlet := s.walleeAccount().variant("wallee-installed", "Alpenrose Cycles outlet", settings{
		"method": "installed", "space_id": outletSpace, "scope": "", "redirect_uri": "",
	})
	outlet.Probe = strings.Replace(outlet.Probe, "spaceId="+walleeSpace, "spaceId="+outletSpace, 1)
	books := till.variant("wallee-user", "Alpenrose Cycles bookkeeping", settings{
		"method": "application_user", "client_id": walleeUser, "client_secret": walleeUserKey,
		"space_id": walleeSpace, "scope": "", "redirect_uri": "",
	})
	books.Probe = s.wallee.origin + walleeV2 + "/payment/transactions"
	return []Account{
		bank.variant("obp-sha1", "Larkspur Bank legacy app", settings{"signature_method": "HMAC-SHA1"}),
		bank.variant("obp-oob", "Larkspur Bank terminal", settings{"redirect_uri": outOfBand}),
		bank.variant("obp-direct", "Larkspur Bank nightly import", settings{
			"method": "directlogin", "username": demoUser, "password": demoPassword, "client_secret": "", "redirect_uri": "",
		}),
		till, outlet, books,
		marketing.variant("adaptix-oauth2", "Fernhill Books campaigns", settings{"method": "oauth2"}),
		marketing.variant("adaptix-client", "Fernhill Books contact sync", settings{"method": "client_credentials", "redirect_uri": ""}),
	}
}

func (s *Sandbox) oauth2Accounts() []Account {
	origin := s.site("oauth2").origin
	base := Account{
		Provider: "oauth2", Probe: origin + "/api/me", Echo: origin + "/api/echo",
		Settings: settings{
			"issuer": origin, "api_url": origin + "/api",
			"client_id": openIDClient, "client_secret": openIDSecret, "scope": "openid,profile",
		},
	}
	return []Account{
		base.variant("oauth2", "Orchard portal", settings{"grant": "authorization_code", "redirect_uri": loopbackRedirect}),
		base.variant("oauth2-client", "Orchard reports", settings{"grant": "client_credentials", "scope": "reports"}),
		base.variant("oauth2-password", "Orchard test user", settings{"grant": "password", "username": demoUser, "password": demoPassword}),
		base.variant("oauth2-device", "Orchard kiosk", settings{"grant": "device_code"}),
		base.variant("oauth2-dpop", "Orchard payments", settings{"dpop": "true", "redirect_uri": loopbackRedirect}),
		base.variant("oauth2-portal", "Orchard partner portal", settings{"grant": "refresh_token", "refresh_token": portalToken}),
		base.variant("oauth2-jwt", "Orchard service account", settings{
			"grant": "jwt_bearer", "private_key": serviceKeyPEM(), "jwt_claims": "sub=" + demoUser, "scope": "reports",
		}),
	}
}

func (s *Sandbox) oauth1Accounts() []Account {
	origin := s.site("oauth1").origin
	base := Account{
		Provider: "oauth1", Probe: origin + "/api/me", Echo: origin + "/api/echo",
		Settings: settings{
			"api_url": origin + "/api", "check_url": origin + "/api/me",
			"client_id": oauth1Client, "client_secret": oauth1Secret,
		},
	}
	threeLegged := base.variant("oauth1", "Orchard catalogue", settings{
		"request_token_url": origin + "/oauth/request_token",
		"authorize_url":     origin + "/oauth/authorize",
		"access_token_url":  origin + "/oauth/access_token",
		"redirect_uri":      loopbackRedirect,
	})
	return []Account{
		threeLegged,
		threeLegged.variant("oauth1-oob", "Orchard catalogue terminal", settings{"redirect_uri": outOfBand}),
		base.variant("oauth1-two-legged", "Orchard batch jobs", settings{"client_id": oauth1TwoLeggedClient}),
		base.variant("oauth1-issued", "Orchard partner feed", settings{"token": oauth1IssuedToken, "token_secret": oauth1IssuedSecret}),
	}
}

func (s *Sandbox) inHouseAccounts() []Account {
	origin, keyed := s.site("session").origin, s.site("apikey").origin
	session := Account{
		Name: "session", Label: "Orchard warehouse", Provider: "session", Probe: origin + "/v1/me", Echo: origin + "/v1/echo",
		Settings: settings{
			"login_url": origin + "/auth/login", "username": demoEmail, "password": demoPassword, "check_url": origin + "/v1/me",
			"login_body": `{"email": "{username}", "password": "{password}"}`, "token_header": "X-Session: {token}",
			"token_path": "result.handle", "refresh_token_path": "result.next", "expires_in_path": "result.validUntil", "api_url_path": "result.endpoint",
		},
	}
	return []Account{
		session,
		session.variant("session-refresh", "Orchard stock count", settings{"refresh_url": origin + "/auth/refresh", "refresh_body": `{"ticket": "{refresh_token}"}`}),
		{
			Name: "apikey", Label: "Orchard weather", Provider: "apikey", Probe: keyed + "/v1/forecast", Echo: keyed + "/v1/echo",
			Settings: settings{"token": fixedKey, "token_query": "key", "api_url": keyed + "/v1", "check_url": keyed + "/v1/forecast"},
		},
	}
}
