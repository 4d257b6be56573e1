// Package obp logs in to Open Bank Project servers, by OAuth 1.0a or by DirectLogin.
package obp

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/oauth1"
)

const (
	oauth1Method = "oauth1"
	directMethod = "directlogin"

	// usualLifetime is the server's default. It never tells the client, and there is no refresh.
	usualLifetime = 4 * 7 * 24 * time.Hour
	clockWindow   = 3 * time.Minute
)

// Provider is Open Bank Project.
func Provider() flows.Provider {
	withOAuth, direct := flows.When("method", oauth1Method), flows.When("method", directMethod)
	return flows.Provider{
		Name: "obp", Title: "Open Bank Project", Summary: "Open banking. Log in through the browser, or with a password.",
		SafeOverHTTP: func(s flows.Settings) bool { return s["method"] == oauth1Method },
		New:          open,
		Fields: flows.Fields([]flows.Field{
			{
				Key: "base_url", Label: "Base URL", Type: flows.BaseURL, Default: "https://apisandbox.openbankproject.com", Binds: true,
				Help: "The bank's API server.",
			},
			{
				Key: "method", Label: "Login method", Type: flows.Choice, Choices: []string{oauth1Method, directMethod}, Binds: true,
				Titles: map[string]string{oauth1Method: "In the browser (OAuth 1.0a)", directMethod: "With a password (DirectLogin)"},
				Help:   "Servers from February 2026 on have no OAuth 1.0a, and need DirectLogin.",
			},
			{Key: "client_id", Label: "Consumer key", Type: flows.Text, Required: true, Binds: true, Help: "Shown when the application was registered."},
			{Key: "client_secret", Label: "Consumer secret", Type: flows.Secret, Required: true, When: withOAuth, Help: "Shown with the consumer key."},
			{Key: "username", Label: "User name", Type: flows.Text, Required: true, Binds: true, When: direct, Help: "Your user on this server."},
			{
				Key: "password", Label: "Password", Type: flows.Password, Required: true, When: direct,
				Help: "Wrong passwords lock the user, so a refused one is never tried again.",
			},
			{
				Key: "signature_method", Label: "Signature method", Type: flows.Choice, Advanced: true, Group: flows.SigningGroup, When: withOAuth,
				Choices: oauth1.Choices(oauth1.HMACSHA256, oauth1.HMACSHA1), Help: "How requests are signed.",
			},
		}, flows.BrowserFields(withOAuth)),
	}
}

// A flow is what both login methods share.
type flow struct {
	flows.Signer
	env    flows.Env
	base   string
	direct bool
	login  func(context.Context, flows.Person) (flows.Credential, error)
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	f := flow{env: env, base: s["base_url"], direct: s["method"] == directMethod}
	if f.direct {
		direct, err := newDirectLogin(s, env)
		f.Signer, f.login = direct, direct.login
		return f, err
	}
	signer := oauth1.Signer{
		ConsumerKey: s["client_id"], ConsumerSecret: s["client_secret"], Method: oauth1.Method(s["signature_method"]), Now: env.Now,
		Dialect: oauth1.Dialect{ClockWindow: clockWindow},
	}
	f.Signer, f.login = signer, oauth1.Handshake{
		Env: env, Signer: signer, RedirectURI: s["redirect_uri"],
		RequestTokenURL: f.base + "/oauth/initiate", AuthorizeURL: f.base + "/oauth/authorize", AccessTokenURL: f.base + "/oauth/token",
		NotFound: "Open Bank Project removed OAuth 1.0a in February 2026, so a newer server needs method set to directlogin",
		Instead:  flows.Pair{Name: "method", Value: directMethod},
	}.Login
	return f, nil
}

func (f flow) Traits() flows.Traits {
	return flows.Traits{API: f.base, Check: f.base + "/obp/v4.0.0/users/current", Unattended: f.direct, PerRequest: !f.direct}
}

// CoversBody implements [flows.BodySigner].
func (f flow) CoversBody(req flows.Request) bool { return !f.direct && req.HasForm() }

func (f flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	c, err := f.login(ctx, person)
	if err != nil {
		return flows.Credential{}, err
	}
	c.Expiry = flows.Expiry{At: c.IssuedAt.Add(usualLifetime), Estimated: true}
	c.Identity.Place = flows.Host(f.base)
	// The check adds the user's name. Unless it refuses the token, the login is good without it.
	c, err = f.Check(ctx, c)
	if refused := bearer.RefusedAtOnce(err); refused != nil {
		return flows.Credential{}, refused
	}
	if errors.Is(err, flows.ErrWrongClock) {
		return flows.Credential{}, err
	}
	return c, nil
}

func (f flow) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	reply, err := f.env.Ask(ctx, f, c, flows.Get(f.Traits().Check))
	// Some versions report an expired token with 400, unless it is our clock that spoiled the signature.
	expired := reply.Status == http.StatusBadRequest && !reply.IsPage() && !errors.Is(err, flows.ErrWrongClock)
	if expired || flows.KindOf(err) == flows.LoginNeeded {
		ended := flows.LoginNeeded.New(reply.Host+" no longer accepts this login", "log in again").Saying(reply.Complaint())
		ended.Detail = flows.AsError(err).Detail
		if strings.Contains(ended.Said, userLocked) {
			ended.Next = unlockAdvice
		}
		return c, ended.Refusing(flows.RefusedLogin)
	}
	if err != nil {
		return c, err
	}
	user, err := reply.Object()
	if err != nil {
		return c, err
	}
	c.Identity.User = user.String("username")
	if email := user.String("email"); email != "" && email != c.Identity.User {
		c.Identity.User = strings.TrimSpace(c.Identity.User + " (" + email + ")")
	}
	return c, nil
}
