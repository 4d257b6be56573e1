// Package adaptix logs in to Adaptix, a distribution of Mautic, by OAuth 1a or OAuth 2.
package adaptix

import (
	"cmp"
	"context"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

const (
	oauth1Method = "oauth1"
	codeMethod   = "oauth2"
	clientMethod = "client_credentials"
)

// Provider is Adaptix.
func Provider() flows.Provider {
	return flows.Provider{
		Name: "adaptix", Title: "Adaptix", Summary: "Marketing automation (Mautic). Log in through the browser, or as a client.",
		SafeOverHTTP: func(s flows.Settings) bool { return s["method"] == oauth1Method },
		New:          open,
		Fields: flows.Fields([]flows.Field{
			{Key: "base_url", Label: "Base URL", Type: flows.BaseURL, Required: true, Binds: true, Help: "Where your Adaptix is, such as https://crm.example.com."},
			{
				Key: "method", Label: "Authorization protocol", Type: flows.Choice, Binds: true,
				Choices: []string{oauth1Method, codeMethod, clientMethod},
				Titles: map[string]string{
					oauth1Method: "OAuth 1.0a, in the browser", codeMethod: "OAuth 2, in the browser", clientMethod: "OAuth 2, as the application",
				},
				Help: "As chosen under API Credentials. Servers based on Mautic 4 or later have only OAuth 2.",
			},
			{Key: "client_id", Label: "Client key", Type: flows.Text, Required: true, Binds: true, Help: "The public key under API Credentials."},
			{Key: "client_secret", Label: "Client secret", Type: flows.Secret, Required: true, Help: "The secret key under API Credentials."},
			{
				Key: "signing", Label: "Signing", Type: flows.Choice, Advanced: true, Group: flows.SigningGroup, When: flows.When("method", oauth1Method),
				Choices: []string{autoSigning, documentedSigning, mautic3Signing},
				Titles:  map[string]string{autoSigning: "Automatic", documentedSigning: "As documented", mautic3Signing: "As Mautic 2.14.2 to 3.x"},
				Help:    "Mautic 2.14.2 to 3.x sign differently from the documentation. By default the login finds out.",
			},
		}, flows.BrowserFields(flows.When("method", oauth1Method, codeMethod))),
	}
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	if s["method"] == oauth1Method {
		return oauth1Flow{server{env, s}}, nil
	}
	return oauth2Flow{server: server{env, s}}, nil
}

// A server is what both protocols share.
type server struct {
	env      flows.Env
	settings flows.Settings
}

func (s server) at(path string) string { return s.settings["base_url"] + path }

func (s server) traits() flows.Traits {
	return flows.Traits{API: s.at("/api"), Check: s.at("/api/users/self")}
}

// apiDisabled is the code with which the server answers everything under /api and /oauth while its
// API is switched off, before it has looked at any credential.
const apiDisabled = "api_disabled"

func switchedOff() error {
	err := flows.Failed.New("the API is switched off on this server", "have an administrator switch it on under Configuration, API Settings")
	err.Code = apiDisabled
	return err.Saying(apiDisabled)
}

func isSwitchedOff(err error) bool { return err != nil && flows.AsError(err).Code == apiDisabled }

// explained names the API switch, where the protocols' own errors would blame the client.
func explained(err error) error {
	if isSwitchedOff(err) {
		return switchedOff()
	}
	return err
}

// self asks who the credential belongs to.
func (s server) self(ctx context.Context, signer flows.Signer, c flows.Credential, query string) (flows.Credential, error) {
	reply, err := s.env.Ask(ctx, signer, c, flows.Get(s.traits().Check+query))
	fields, _ := reply.Object()
	switch {
	case err != nil && fields.String("errors.0.type", "error.type") == apiDisabled:
		return c, switchedOff()
	case flows.KindOf(err) == flows.LoginNeeded && s.settings["method"] == oauth1Method: // such a token never expires
		withdrawn := *flows.AsError(err)
		withdrawn.Cause = "access was withdrawn in Adaptix"
		return c, flows.Final(&withdrawn)
	case err != nil:
		return c, err
	}
	user, err := reply.Object()
	if err != nil {
		return c, err
	}
	c.Identity.User, c.Identity.Notice = cmp.Or(user.String("username", "email"), c.Identity.User), ""
	return c, nil
}

// introduce completes a new credential with a check. Only a refusal of the token is a reason to lose the login.
func (s server) introduce(ctx context.Context, checker flows.Checker, c flows.Credential) (flows.Credential, error) {
	c.Identity.Place = flows.Host(s.at(""))
	c, err := checker.Check(ctx, c)
	if refused := bearer.RefusedAtOnce(err); refused != nil {
		return flows.Credential{}, refused
	}
	if problem := flows.AsError(err); err != nil && problem.Kind == flows.Failed {
		c.Identity.Notice = problem.Cause + "; " + problem.Next
	}
	return c, nil
}
