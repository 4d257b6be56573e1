package session

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

type flow struct {
	bearer.Placement
	env      flows.Env
	settings flows.Settings
	reader   bearer.Reader

	sendsPassword bool
}

// A refreshingFlow is that of an account with a refresh_url.
type refreshingFlow struct{ flow }

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	placement, err := bearer.NewPlacement(s)
	if err := cmp.Or(err, vetTemplate("login_body", s["login_body"], isForm(s)), vetTemplate("refresh_body", s["refresh_body"], isForm(s))); err != nil {
		return nil, err
	}
	f := flow{placement, env, s, newReader(s), uses(s, loginBody(s)+s["login_headers"], "password")}
	switch body := s["refresh_body"]; {
	case s["refresh_url"] == "":
		return f, nil
	case body != "" && !uses(s, body, "refresh_token"), uses(s, body, "password"):
		return nil, flows.BadSetting("refresh_body", "must have "+refreshMark+" in it, and no password", `write it like {"refreshToken": "`+refreshMark+`"}`)
	}
	return refreshingFlow{f}, nil
}

func (f flow) Traits() flows.Traits {
	purpose := flows.Settings{}
	for _, key := range []string{"login_body", "login_headers", "token_path"} { // each can name a tenant, a role or another token
		purpose[key] = f.settings[key]
	}
	return flows.Traits{Unattended: true, InQuery: f.InQuery(), TiedTo: purpose}
}

func (f flow) Login(ctx context.Context, _ flows.Person) (flows.Credential, error) {
	s, body := f.settings, loginBody(f.settings)
	for _, key := range credentialKeys { // not before now, since an import may leave them to be filled in
		if s[key] == "" && placeholder.Parse(body+s["login_headers"]).Uses(key) {
			return flows.Credential{}, flows.MissingSetting(key)
		}
	}
	req, err := request(s, s["login_method"], s["login_url"], body, nil)
	if err != nil {
		return flows.Credential{}, err
	}
	c, err := f.send(ctx, req, f.loginFailure)
	if err != nil {
		return flows.Credential{}, err
	}
	c.Identity = flows.Identity{User: cmp.Or(s["username"], s["client_id"]), Place: flows.Host(s["login_url"]), Notice: f.reader.Notice(c)}
	return c, nil
}

func (f refreshingFlow) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	s := f.settings.With(flows.Settings{"login_headers": f.headersWithoutPassword()})
	body := cmp.Or(s["refresh_body"], templateFor(isForm(s), "refresh_token"))
	req, err := request(s, http.MethodPost, s["refresh_url"], body, placeholder.Values{"refresh_token": old.RefreshToken})
	if err != nil {
		return flows.Credential{}, err
	}
	c, err := f.send(ctx, req, refreshFailure)
	if err != nil {
		return bearer.Rotated(c), err
	}
	return bearer.Succeeding(c, old), nil
}

// headersWithoutPassword keeps a refresh, which is repeated freely, from sending a refused password.
func (f flow) headersWithoutPassword() string {
	var kept strings.Builder
	for line := range strings.Lines(f.settings["login_headers"]) {
		if !uses(f.settings, line, "password") {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

// send returns what it could read even after an error.
func (f flow) send(ctx context.Context, req flows.Request, failure func(flows.Reply, flows.Object) *flows.Error) (flows.Credential, error) {
	issued := f.env.Now()
	reply, err := f.env.SendGrant(ctx, req, func(reply flows.Reply) []string { return f.reader.Read(reply, f.fields(reply), issued).Secrets() })
	if err != nil {
		return flows.Credential{}, err
	}
	fields := f.fields(reply)
	c := f.reader.Read(reply, fields, issued)
	if c.Token != "" && reply.OK() {
		c.Memo = bearer.Extras(fields, f.reader.Paths()...)
		return c, c.Vet()
	}
	if err := reply.Interference(); err != nil {
		return flows.Credential{}, err
	}
	problem := failure(reply, fields)
	problem.Status = reply.Status
	if !reply.OK() {
		return flows.Credential{}, problem
	}
	return c, problem
}
