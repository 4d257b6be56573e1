package wallee

import (
	"context"
	"crypto/rand"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

func (f flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	s := f.settings
	redirect, err := person.Listen(s["redirect_uri"])
	if err != nil {
		return flows.Credential{}, err
	}
	state := rand.Text()
	asked := slices.Concat(s.List("scope"), flows.Missing(s.List("required_scope"), s.List("scope")))
	params, err := person.Visit(ctx, flows.Visit{
		URL: flows.AddQuery(s["base_url"]+s["authorize_path"], url.Values{
			"client_id": {s["client_id"]}, "space_id": {s["space_id"]}, "redirect_uri": {redirect},
			"scope": {strings.Join(asked, " ")}, "state": {state},
		}),
		Claims: flows.ClaimsBy("state", state),
	})
	if err != nil {
		return flows.Credential{}, err
	}
	callback, err := f.verifyRedirect(callbackKind, params)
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
	return f.confirm(ctx, code, state, asked)
}

// confirm completes the installation. The access token in the reply is a dummy, and is not kept.
func (f flow) confirm(ctx context.Context, code, state string, asked []string) (flows.Credential, error) {
	reply, err := f.env.AskObject(ctx, f, flows.Credential{}, f.confirmRequest(code))
	if problem := flows.AsError(err); flows.KindOf(err) == flows.LoginNeeded {
		problem.Cause, problem.Next = "wallee refused to confirm the installation", "check the client ID and secret, then log in again"
	}
	if err != nil {
		return flows.Credential{}, err
	}
	granted, space := reply.Words("scope"), f.settings["space_id"]
	if confirmed := reply.String("state"); confirmed != "" && confirmed != state {
		return flows.Credential{}, flows.FailedCheck("state", "the confirmation belongs to another login")
	}
	if confirmed := reply.String("space.id", "space"); confirmed != "" && confirmed != space {
		return flows.Credential{}, flows.FailedCheck("space", "the confirmation is for another space than "+space).Saying(confirmed)
	}
	if lacking := flows.Missing(f.settings.List("required_scope"), granted); len(lacking) > 0 {
		return flows.Credential{}, flows.Failed.New("the scope check failed: the space did not grant "+strings.Join(lacking, ", "),
			"have the feature switched on for the space, or take it out of required_scope")
	}
	place := "space " + space
	if name := reply.String("space.name"); name != "" {
		place = name + " (" + place + ")"
	}
	return flows.Credential{
		IssuedAt: f.env.Now(), Expiry: flows.Expiry{Never: true},
		Identity: flows.Identity{
			User: "web app " + f.settings["client_id"], Place: place,
			Scopes: granted, MissingScopes: flows.Missing(asked, granted),
		},
	}, nil
}

// wayBack is a return_url with the outcome that wallee is to show.
func wayBack(returnURL, kind, message string) string {
	return flows.AddQuery(returnURL, url.Values{"type": {kind}, "message": {message}})
}
