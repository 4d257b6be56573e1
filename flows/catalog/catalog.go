// Package catalog is the one list of providers.
package catalog

import (
	"strings"
	"sync"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/adaptix"
	"github.com/tokentray/tokentray/flows/apikey"
	"github.com/tokentray/tokentray/flows/aws"
	"github.com/tokentray/tokentray/flows/basic"
	"github.com/tokentray/tokentray/flows/jwt"
	"github.com/tokentray/tokentray/flows/oauth1"
	"github.com/tokentray/tokentray/flows/oauth2"
	"github.com/tokentray/tokentray/flows/obp"
	"github.com/tokentray/tokentray/flows/renteon"
	"github.com/tokentray/tokentray/flows/sensaru"
	"github.com/tokentray/tokentray/flows/session"
	"github.com/tokentray/tokentray/flows/wallee"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// providers are each built at first use, since most runs of tokenctl need only one.
var providers = []struct {
	name string
	get  func() flows.Provider
}{
	{"sensaru", sync.OnceValue(sensaru.Provider)},
	{"wallee", sync.OnceValue(wallee.Provider)},
	{"obp", sync.OnceValue(obp.Provider)},
	{"adaptix", sync.OnceValue(adaptix.Provider)},
	{"renteon", sync.OnceValue(renteon.Provider)},
	{"oauth2", sync.OnceValue(oauth2.Provider)},
	{"oauth1", sync.OnceValue(oauth1.Provider)},
	{"session", sync.OnceValue(session.Provider)},
	{"apikey", sync.OnceValue(apikey.Provider)},
	{"basic", sync.OnceValue(basic.Provider)},
	{"jwt", sync.OnceValue(jwt.Provider)},
	{"aws", sync.OnceValue(aws.Provider)},
}

// All returns the providers in the order in which they are offered.
func All() []flows.Provider {
	all := make([]flows.Provider, len(providers))
	for i, p := range providers {
		all[i] = p.get()
	}
	return all
}

// Find returns the provider with this name or title, in any case.
func Find(name string) (flows.Provider, error) {
	name = strings.TrimSpace(name)
	for _, p := range providers {
		if p.name == name {
			return p.get(), nil
		}
	}
	var names []string
	for _, p := range All() {
		if strings.EqualFold(p.Name, name) || strings.EqualFold(p.Title, name) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	err := flows.Invalid.New("there is no provider called "+plain.Clip(name, 40), "use one of: "+strings.Join(names, ", "))
	if near := flows.Nearest(strings.ToLower(name), names); near != "" {
		err.Next = "did you mean " + near + "?"
	}
	return flows.Provider{}, err
}
