package wallee

import (
	"context"
	"crypto/rand"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

const (
	authorizePath      = "/oauth/authorize"    // as in the vendor's example of 2021
	newerAuthorizePath = "/oauth/v2/authorize" // unconfirmed
)

// A webApp has its access from being installed in the space.
type webApp struct{ client }

func (a webApp) Traits() flows.Traits {
	return flows.Traits{API: a.api(), Check: a.installedRequest().URL, PerRequest: true, Unattended: !a.installs()}
}

func (a webApp) installs() bool { return a.settings["method"] == installMethod }

func (a webApp) user() string { return "web app " + a.settings["client_id"] }

func (a webApp) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	if a.installs() {
		return a.install(ctx, person)
	}
	c, err := a.Check(ctx, a.credential(flows.Identity{User: a.user(), Place: a.place("")}))
	if err != nil {
		return flows.Credential{}, err
	}
	return c, nil
}

// Check asks whether the app is installed in the space.
func (a webApp) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	reply, err := a.ask(ctx, a.installedRequest())
	switch {
	case err != nil:
		return c, err
	case reply.Text() == "true":
		return c, nil
	case reply.Text() != "false":
		return c, flows.Failed.New("the installation check gave neither true nor false", "check base_url and api_version").Saying(reply.Text())
	case a.installs():
		return c, flows.Final(flows.LoginNeeded.New("the app is no longer installed in "+a.place(""), "log in to install it again"))
	}
	absent := flows.LoginNeeded.New("the app is not installed in "+a.place(""), "have it installed there, or set method to install")
	return c, flows.Final(absent.Suggesting("method", installMethod))
}

func (a webApp) install(ctx context.Context, person flows.Person) (flows.Credential, error) {
	s := a.settings
	asked := slices.Concat(s.List("scope"), flows.Missing(s.List("required_scope"), s.List("scope")))
	if len(asked) == 0 {
		return flows.Credential{}, flows.BadSetting("scope", "is empty, and wallee wants a scope to install an app",
			"enter the ID of at least one permission, or set method to installed if the app is already in the space").
			Suggesting("method", installedMethod)
	}
	redirect, err := person.Listen(s["redirect_uri"])
	if err != nil {
		return flows.Credential{}, err
	}
	state := rand.Text()
	page := flows.AddQuery(s["base_url"]+s["authorize_path"], url.Values{
		"client_id": {s["client_id"]}, "space_id": {s["space_id"]}, "redirect_uri": {redirect},
		"scope": {strings.Join(asked, " ")}, "state": {state},
	})
	if err := a.findPage(ctx, page); err != nil {
		return flows.Credential{}, err
	}
	params, err := person.Visit(ctx, flows.Visit{URL: page, Claims: flows.ClaimsBy("state", state)})
	if err != nil {
		return flows.Credential{}, err
	}
	callback, err := a.verifyRedirect(callbackKind, params)
	if err != nil {
		return flows.Credential{}, err
	}
	if callback.space != s["space_id"] {
		return flows.Credential{}, flows.FailedCheck("space", "access was granted to another space than "+s["space_id"]).Saying(callback.space)
	}
	if callback.returnURL != "" {
		person.SendOn(func(outcome error) string {
			if outcome != nil {
				return wayBack(callback.returnURL, "failure", flows.AsError(outcome).Cause)
			}
			return wayBack(callback.returnURL, "success", "The app is installed.")
		})
	}
	code, err := oauth2.Code(params)
	if err != nil {
		return flows.Credential{}, err
	}
	return a.confirm(ctx, code, state, asked)
}

// findPage looks before the browser does, since a browser that meets a 404 never comes back to say
// so. Any other outcome is left to the browser, which may have a way there that we lack.
func (a webApp) findPage(ctx context.Context, page string) error {
	const patience = 3 * time.Second
	reply, _ := a.env.SendWithin(ctx, flows.Request{URL: page}, patience, flows.MaxReply)
	if reply.Status != http.StatusNotFound {
		return nil
	}
	path, other := a.settings["authorize_path"], newerAuthorizePath
	if path == other {
		other = authorizePath
	}
	return flows.Failed.New(reply.Host+" answered "+reply.StatusLine()+" for the permission page at "+path,
		"try setting authorize_path to "+other+", and check base_url, client_id and space_id").Suggesting("authorize_path", other)
}

// confirm completes the installation. The access token in the reply is a dummy, and is not kept.
func (a webApp) confirm(ctx context.Context, code, state string, asked []string) (flows.Credential, error) {
	req := a.confirmRequest(code)
	answer, err := a.env.Ask(ctx, a, flows.Credential{}, req)
	if flows.KindOf(err) == flows.LoginNeeded {
		refused := *flows.AsError(err)
		refused.Cause, refused.Next = "wallee refused to confirm the installation", "check the client ID and secret, then log in again"
		err = &refused
	}
	if err != nil {
		return flows.Credential{}, a.unlessV1IsGone(req, answer, err)
	}
	reply, err := answer.Object()
	if err != nil {
		return flows.Credential{}, err
	}
	granted, space := reply.Words("scope"), a.settings["space_id"]
	if confirmed := reply.String("state"); confirmed != "" && confirmed != state {
		return flows.Credential{}, flows.FailedCheck("state", "the confirmation belongs to another login")
	}
	if confirmed := reply.String("space.id", "space"); confirmed != "" && confirmed != space {
		return flows.Credential{}, flows.FailedCheck("space", "the confirmation is for another space than "+space).Saying(confirmed)
	}
	if lacking := flows.Missing(a.settings.List("required_scope"), granted); len(lacking) > 0 {
		return flows.Credential{}, flows.Failed.New("the scope check failed: the space did not grant "+strings.Join(lacking, ", "),
			"have the feature switched on for the space, or take it out of required_scope")
	}
	return a.credential(flows.Identity{
		User: a.user(), Place: a.place(reply.String("space.name")),
		Scopes: granted, MissingScopes: flows.Missing(asked, granted),
	}), nil
}

// wayBack is a return_url with the outcome that wallee is to show.
func wayBack(returnURL, kind, message string) string {
	return flows.AddQuery(returnURL, url.Values{"type": {kind}, "message": {message}})
}
