// Package sensaru logs in to Sensaru Cloud through C1 Auth: an authorization code flow with its own
// PKCE encoding, tokens whose fields must be checked, and clusters of servers instead of one.
package sensaru

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// Provider is Sensaru Cloud.
func Provider() flows.Provider {
	provider := flows.Provider{
		Name: "sensaru", Title: "Sensaru Cloud", Summary: "Building automation. Log in through the browser; refreshes itself.",
		New: open,
		Fields: flows.Fields([]flows.Field{
			{
				Key: "environment", Label: "Environment", Type: flows.Choice, Binds: true,
				Choices: []string{"production", "staging", "development"}, Help: "Which of Sensaru's clouds to use.",
				Titles: map[string]string{"production": "Production", "staging": "Staging", "development": "Development"},
			},
			{Key: "client_id", Label: "Client ID", Type: flows.Text, Required: true, Binds: true, Help: "The module's ID, as registered with C1 Auth."},
			{Key: "client_secret", Label: "Client secret", Type: flows.Secret, Required: true, Help: "Registered with the client ID."},
			{Key: "sp", Label: "System provider", Type: flows.Text, Binds: true, Help: "The system provider's ID; empty means none."},
			{Key: "sd", Label: "System distributor", Type: flows.Text, Binds: true, Help: "The system distributor's ID; empty means none."},
			{Key: "bp", Label: "Business partner", Type: flows.Text, Binds: true, Help: "The business partner's ID; empty means none."},
			{Key: "login_url", Label: "Login URL", Type: flows.URL, Advanced: true, Group: flows.AddressGroup, Binds: true, Help: "Replaces the environment's login page."},
			{Key: "auth_servers", Label: "C1 Auth seed servers", Type: flows.Origins, Advanced: true, Group: flows.AddressGroup, Binds: true, Help: "Replace the environment's."},
			{Key: "core_servers", Label: "C1 Core seed servers", Type: flows.Origins, Advanced: true, Group: flows.AddressGroup, Binds: true, Help: "Replace the environment's."},
			{
				Key: "user_path", Label: "User path", Type: flows.Path, Default: documentedUserPath, Advanced: true, Group: flows.AddressGroup,
				Help: "Where C1 Core describes the user. If the default is not found, " + collectionUserPath + " is tried.",
			},
			{
				Key: "server_list_path", Label: "Server list path", Type: flows.Path, Advanced: true, Group: flows.AddressGroup,
				Help: "Where seed servers list the resource servers. Empty uses the seed servers themselves.",
			},
		}, flows.BrowserFields(flows.Condition{})),
	}
	production := slices.IndexFunc(provider.Fields, func(f flows.Field) bool { return f.Key == "production" })
	provider.Fields[production].OnWhen = flows.When("environment", "production")
	provider.Fields[production].Help += " It is on by default in the production environment."
	return provider
}

// An environment is the hosts of one cloud, all under sensaru.net.
type environment struct{ login, auth, core string }

func environmentNamed(name string) environment {
	switch name {
	case "staging": // its Core really is listed under core-dev
		return environment{"login-staging.sensaru.net", "auth-staging.sensaru.net:3002", "core-dev.sensaru.net:3001"}
	case "development":
		return environment{"login-dev.sensaru.net", "auth-dev.sensaru.net:2002", "core-dev.sensaru.net:2001"}
	default:
		return environment{"login.sensaru.net", "auth.sensaru.net:4002", "core.sensaru.net:4001"}
	}
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	for _, key := range []string{"client_id", "sp", "sd", "bp"} {
		if strings.Contains(s[key], ",") {
			return nil, flows.BadSetting(key, "has a comma, which Sensaru's tokens cannot hold", "enter one ID")
		}
	}
	hosts := environmentNamed(s["environment"])
	newCluster := func(title, key, domain string) *cluster {
		seeds := s.List(key)
		if len(seeds) == 0 {
			seeds = []string{"https://n0r0c0." + domain, "https://n1r0c0." + domain, "https://n2r0c0." + domain}
		}
		return &cluster{env: env, title: title, seeds: seeds, listPath: s["server_list_path"]}
	}
	return &flow{
		env: env, settings: s,
		loginURL:  cmp.Or(s["login_url"], "https://"+hosts.login+"/"),
		principal: principal{s["sp"], s["sd"], s["bp"]}.normalized(),
		auth:      newCluster("C1 Auth", "auth_servers", hosts.auth),
		core:      newCluster("C1 Core", "core_servers", hosts.core),
	}, nil
}
