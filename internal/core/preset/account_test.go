package preset

import (
	"maps"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func recognise(t *testing.T, p Preset, settings flows.Settings) Account {
	t.Helper()
	a, found := Recognise(p.Provider, settings)
	if !found {
		t.Fatalf("%s does not recognise %v", p.Name, settings)
	}
	return a
}

func TestEveryPresetFindsItsAnswersAgain(t *testing.T) {
	for _, p := range All() {
		for _, grant := range p.Grants {
			variants := []flows.Settings{nil}
			for key, q := range p.own {
				for _, choice := range q.Choices {
					variants = append(variants, flows.Settings{key: choice})
				}
			}
			for _, variant := range variants {
				settings := settingsOf(t, p, examples(t, p, grant).With(variant)).With(nil)
				a := recognise(t, p, settings)
				flowtest.Want(t, p.Name+" "+grant, settingsOf(t, p, a.Answers).With(nil), settings)
				for key := range p.formulas {
					if _, isOverridden := a.Answers[key]; isOverridden && examples(t, p, grant)[key] == "" {
						t.Errorf("%s with %s takes its own %s for the user's", p.Name, grant, key)
					}
				}
			}
		}
	}
}

func TestAChangeTouchesOnlyWhatFollowsFromIt(t *testing.T) {
	for _, c := range []struct{ preset, answers, typed, want string }{
		{"keycloak", "base_url=id.example realm=a scope=x", "realm=b", "issuer=https://id.example/realms/b"},
		{"keycloak", "base_url=id.example realm=a", "base_url=other.example/realms/b", "issuer=https://other.example/realms/b"},
		{"keycloak", "base_url=id.example realm=a offline_scope=", "scope=x", "scope=x"},
		{
			"okta", "domain=a.okta.com authorization_server=org", "domain=b.okta.com",
			"issuer=https://b.okta.com api_url=https://b.okta.com/api/v1",
		},
		{
			"okta", "domain=a.okta.com authorization_server=org api_url=https://api.example", "domain=b.okta.com",
			"issuer=https://b.okta.com",
		},
		{"keycloak", "base_url=id.example realm=a", "stray=", "stray="},
		{"entra", "tenant=t", "scope=Mail.Read", "scope=Mail.Read"},
		{"entra", "tenant=t", "scope=api://a/read", "scope=api://a/read api_url="},
		{
			"entra", "tenant=t", "grant=client_credentials",
			"grant=client_credentials scope=https://graph.microsoft.com/.default offline_scope= redirect_uri=",
		},
		{"auth0", "domain=t.auth0.com audience=a authorize_params=prompt=login", "audience=b", "authorize_params=audience=b,prompt=login"},
		{"gitlab", "", "token_url=https://other.example/oauth/token", "token_url=https://other.example/oauth/token"},
		{"salesforce", "grant=jwt_bearer username=a", "username=b", "username=b jwt_claims=aud=https://login.salesforce.com,sub=b"},
	} {
		p := find(t, c.preset)
		changes, problems := recognise(t, p, settingsOf(t, p, pairs(c.answers)).With(nil)).Changes(pairs(c.typed))
		flowtest.Must(t, problems.Err())
		wantPairs(t, c.preset+" "+c.typed, changes, c.want)
		maps.DeleteFunc(changes, func(key, _ string) bool { _, isWanted := pairs(c.want)[key]; return isWanted })
		flowtest.Want(t, c.preset+" "+c.typed+": other changes", changes, flows.Settings{})
	}
}

func TestAnAccountThatHasLeftItsPresetIsNotRecognised(t *testing.T) {
	p := find(t, "gitlab")
	settings := settingsOf(t, p, flows.Settings{})
	for _, change := range []string{"preset=", "preset=from-a-later-release", "preset=keycloak", "authorize_url=https://other.example/login"} {
		if _, found := Recognise(p.Provider, settings.With(pairs(change))); found {
			t.Errorf("it is recognised after %s", change)
		}
	}
}
