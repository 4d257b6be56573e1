package session

import (
	"cmp"
	"context"
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/session/internal/jar"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// The settings that are templates, by the requests that they are for. A login keeps the values that later requests use.
var (
	loginKeys = []string{"login_body", "login_headers"}
	apiKeys   = []string{"api_headers", "api_query", "token_header"}
	laterKeys = append([]string{"refresh_body", "refresh_headers", "logout_url"}, apiKeys...)
)

type flow struct {
	placement bearer.Placement
	env       flows.Env
	settings  flows.Settings
	fresh     freshValues
	received  map[string][]string // the placeholders for a server's values, by the key of the setting that has them
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	s = keepingSelections(s)
	placement, err := bearer.NewPlacement(s)
	if err := cmp.Or(err, vetTemplates(s), vetRefresh(s)); err != nil {
		return nil, err
	}
	fresh, err := newFreshValues(s)
	if err != nil {
		return nil, err
	}
	f := flow{placement: placement, env: env, settings: s, fresh: fresh, received: map[string][]string{}}
	for _, key := range slices.Concat(loginKeys, laterKeys) {
		f.received[key] = templateOf(s, key).Received()
	}

	// A flow shows what it can do by its methods.
	switch refreshes, logsOut := s["refresh_url"] != "", s["logout_url"] != ""; {
	case refreshes && logsOut:
		return struct {
			flow
			refresher
			revoker
		}{f, refresher{f}, revoker{f}}, nil
	case refreshes:
		return struct {
			flow
			refresher
		}{f, refresher{f}}, nil
	case logsOut:
		return struct {
			flow
			revoker
		}{f, revoker{f}}, nil
	}
	return f, nil
}

func (f flow) Traits() flows.Traits {
	purpose := flows.Settings{}
	for _, key := range []string{"login_body", "login_headers", "token_path", "cookies"} { // each can name a tenant, a role or another token
		purpose[key] = f.settings[key]
	}
	traits := flows.Traits{
		Unattended: !f.fresh.codes.Asks(), AsksCode: f.fresh.codes.Asks(),
		InQuery: f.placement.InQuery(), Cookies: f.keepsCookies(), TiedTo: purpose,
		RevokesReplaced: f.settings["logout_url"] != "",
	}
	if f.keepsCookies() {
		traits.API = flows.Origin(f.settings["login_url"])
	}
	return traits
}

func (f flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	call, err := f.prepare(ctx)
	if err != nil {
		return flows.Credential{}, err
	}
	ctx, err = f.fresh.addTo(ctx, &call, person, f.env.Now)
	if err != nil {
		return flows.Credential{}, err
	}
	req, err := call.request()
	if err != nil {
		return flows.Credential{}, err
	}
	a, err := f.send(ctx, req, call.before.cookies)
	if err != nil {
		return flows.Credential{}, err
	}

	a = f.withLatestFields(ctx, call.before, a)
	c := f.read(a)
	if call.before.page.AsksForPassword {
		c = c.Noting(loginPageNote, withoutQueryOfVisit(call.before.address))
	}
	c.Identity.User = cmp.Or(f.settings["username"], f.settings["client_id"])
	c.Identity.Place = flows.Host(f.settings["login_url"])
	c, problem := f.judge(ctx, a, c, person != nil)
	if problem == nil {
		return c.Vetted()
	}
	problem = f.advising(problem, call, a)
	if person != nil && f.mayBeForForm(a) {
		problem = cmp.Or(f.offerForm(ctx), problem)
	}
	problem.Status = cmp.Or(problem.Status, a.Status)
	return flows.Credential{}, f.fresh.codes.Explain(call.refusing(problem, a))
}

// judge says why the answer is no login, or else returns the credential. A person can be offered choices.
func (f flow) judge(ctx context.Context, a answer, c flows.Credential, hasPerson bool) (flows.Credential, *flows.Error) {
	switch {
	case !a.isSuccess():
	case c.TokenIsCookies:
		return f.confirmCookies(ctx, a, c)
	case c.Token != "" && !f.leadsBack(a, c):
		return c, nil
	}
	return flows.Credential{}, f.loginFailure(a, c, hasPerson)
}

// send makes a request with the cookies that are for it, and tells the observer all that may be secret in the reply.
func (f flow) send(ctx context.Context, req flows.Request, cookies jar.Jar) (answer, error) {
	asked := f.env.Now()
	for _, h := range cookieHeaders(cookies.For(req.URL, asked), req) {
		if h.Name == "Cookie" || req.HeaderValue(h.Name) == "" {
			req = req.With(h)
		}
	}
	secretsIn := func(reply flows.Reply) []string { return f.secretsIn(answerOf(req.URL, asked, reply, cookies)) }
	reply, err := f.env.SendGrant(ctx, req, secretsIn)
	if err != nil {
		return answer{}, err
	}
	return answerOf(req.URL, asked, reply, cookies), nil
}

// Sign implements [flows.Signer].
func (f flow) Sign(c flows.Credential, req flows.Request) (flows.Signature, error) {
	if err := f.vetValues(c.Values, apiKeys...); err != nil {
		return flows.Signature{}, err
	}
	if !f.keepsCookies() {
		return f.placement.Sign(c, req)
	}
	if c.TokenIsCookies {
		return f.withCookies(flows.Signature{Explanation: flows.Explanation{Algorithm: "Cookies"}}, c, req), nil
	}
	signature, err := f.placement.Sign(c, req)
	return f.withCookies(signature, c, req), err
}

// vetValues keeps a request from going out with a placeholder in the place of a value.
func (f flow) vetValues(values placeholder.Values, keys ...string) *flows.Error {
	for _, key := range keys {
		for _, name := range f.received[key] {
			if _, has := values[name]; !has {
				return flows.BadSetting(key, "has {"+name+"}, which the login has not given", "correct it, or log in again")
			}
		}
	}
	return nil
}
