package accounts

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
)

// The bounds of an account's recent requests.
const (
	maxRequests       = 20
	maxRememberedBody = 64 << 10
)

// Signed is a request and the signature that authorizes it.
type Signed struct {
	Request flows.Request // exactly as it must be sent, without the signature; no URL if any will do
	flows.Signature
	TLS        TLSFiles
	Connection Connection
	Warning    string
}

// Full returns the request with the signature in it.
func (s Signed) Full() flows.Request { return s.Apply(s.Request) }

// Sign makes the signature of req with a fresh credential. Where that depends on the URL or goes
// in it, and req has none, it signs the account's last request, else its check call.
func (m *Manager) Sign(ctx context.Context, name string, req flows.Request) (Signed, error) {
	return m.SignWith(ctx, name, req, OwnCredential)
}

// SignWith is [Manager.Sign] with a choice of credential.
func (m *Manager) SignWith(ctx context.Context, name string, req flows.Request, choice CredentialChoice) (Signed, error) {
	s, err := m.stateWith(ctx, name, choice)
	if err != nil {
		return Signed{}, err
	}
	if strings.TrimSpace(req.URL) == "" && (s.Traits.PerRequest || s.Traits.InQuery) {
		if a := m.view(s, m.clock.Read()); req.Equal(flows.Request{}) {
			req = a.UsualRequest()
		} else {
			req.URL = a.checkURL()
		}
		if req.URL == "" && !s.Traits.PerRequest {
			req.URL = s.BaseURL()
		}
		if req.URL == "" && s.Traits.InQuery {
			return Signed{}, flows.Invalid.New("this account's credential goes in the URL, and there is none", "give a URL, or set check_url")
		}
		if req.URL == "" {
			return Signed{}, flows.Invalid.New("this provider signs each request, and there is none to sign", "give a URL, or set check_url")
		}
	}
	return m.sign(ctx, s, req)
}

// UsualRequest is what is signed when no request is given: the last one, else the check call.
func (a Account) UsualRequest() flows.Request {
	if len(a.Requests) > 0 {
		return a.Requests[0]
	}
	return flows.Request{Method: http.MethodGet, URL: a.checkURL()}
}

func (a Account) checkURL() string { return cmp.Or(a.Settings["check_url"], a.Traits.Check) }

func (m *Manager) sign(ctx context.Context, s *account.State, typed flows.Request) (_ Signed, err error) {
	typed.URL = strings.TrimSpace(typed.URL)
	var req flows.Request
	if typed.URL != "" {
		req, err = address(s, typed, s.BaseURL())
		if err != nil {
			return Signed{}, err
		}
	}
	signer, err := m.signerFor(ctx, s, req.URL)
	if err != nil {
		return Signed{}, err
	}
	asTyped := req.URL
	req.URL = respelled(signer, req.URL)
	signature, err := s.Env.Sign(signer, s.Credential(m.clock.Read()), req)
	signed := signedOf(s, typed, req, signature)
	if req.URL != asTyped {
		advice := "send the request to exactly " + req.URL + " since the signature covers this spelling, which no client changes"
		signed.Warning = strings.TrimSuffix(advice+"; "+signed.Warning, "; ")
	}
	return signed, err
}

// respelled returns the spelling of address to sign when another program is going to send the request.
func respelled(signer flows.Signer, address string) string {
	if respeller, ok := signer.(interface{ Respell(address string) string }); ok {
		return respeller.Respell(address)
	}
	return address
}

// signerFor returns the account's flow, unless that needs a challenge. It then gets one by a GET without a
// credential, since the request itself might take effect. Where only writes are protected, check_url may have one.
func (m *Manager) signerFor(ctx context.Context, s *account.State, address string) (flows.Signer, error) {
	challenged, ok := s.Flow.(flows.Challenged)
	if !ok {
		return s.Flow, nil
	}
	ctx, journal := m.log.Journal(ctx, s.Name, s.Secrets())
	for _, asked := range slices.Compact([]string{address, s.Settings["check_url"]}) {
		if flows.Origin(asked) != flows.Origin(address) {
			continue
		}
		reply, err := s.Env.Send(ctx, flows.Request{Method: http.MethodGet, URL: asked})
		if err != nil {
			return nil, journal.Error(err)
		}
		if answer := challenged.Answer(asked, reply); answer != nil {
			return answer, nil
		}
		if advice := flows.Advice(s.Flow, reply); advice != "" {
			return nil, flows.Failed.New(reply.Host+" answered "+reply.StatusLine(), advice)
		}
	}
	return nil, flows.Failed.New("the header answers a challenge, and "+flows.Host(address)+" has sent none for a GET",
		"send the request from TokenTray, or set check_url to a GET that needs the password")
}

// signedOf adds to a signature how to connect, and the warnings about the request as it was typed.
func signedOf(s *account.State, typed, req flows.Request, signature flows.Signature) Signed {
	warning := doubtAboutRequest(typed)
	if flows.IsExposed(req.URL) && !s.Settings.On("allow_http") {
		warning = account.ExposedWarning
	}
	return Signed{
		Request: req, Signature: signature,
		TLS: TLSFiles(s.Network.Files), Connection: connectionOf(s, req.URL),
		Warning: strings.Trim(warning+"; "+replacedHeader(s, typed, signature.Header), "; "),
	}
}

// doubtAboutRequest is a warning about a request as it was typed, or "".
func doubtAboutRequest(req flows.Request) string {
	if path, _, _ := strings.Cut(req.URL, "?"); pasted.HasPlaceholder(path) || strings.Contains(req.URL, "{{") {
		return "the URL seems to have a placeholder such as {id} in it, which is sent as it is"
	}
	return ""
}

// replacedHeader warns of a header of req that the signature's takes the place of.
func replacedHeader(s *account.State, req flows.Request, signature []flows.Pair) string {
	for _, ours := range signature {
		typed := req.HeaderValue(ours.Name)
		isKept := typed == ours.Value || strings.HasSuffix(ours.Value, "; "+typed) // cookies of other names stay
		if typed == "" || isKept {
			continue
		}
		warning := "your " + ours.Name + " header is replaced by the account's"
		if s.Settings["token_header"] != "" && !s.Traits.PerRequest {
			warning += "; to send the token another way, set token_header"
		}
		return warning
	}
	return ""
}

// address returns req as it will be sent. A path is relative to api.
func address(s *account.State, req flows.Request, api string) (flows.Request, error) {
	if strings.HasPrefix(req.URL, "/") {
		if api == "" {
			return req, flows.BadSetting("api_url", "is not set, so a URL cannot start with /", "set it, or give the full URL")
		}
		req.URL = flows.JoinURL(api, req.URL)
	}
	hasType := req.HeaderValue("Content-Type") != ""
	req, err := req.Normalize()
	if err != nil {
		return req, err
	}
	if !hasType {
		req = s.Env.APIHeaders.Prefer("Content-Type", req)
	}
	return req, s.Env.Permit(req.URL)
}

// Remember puts req first among the account's recent requests, unless its body is over 64 KiB or not text.
func (m *Manager) Remember(ctx context.Context, name string, req flows.Request) error {
	if req.URL == "" || len(req.Body) > maxRememberedBody || !utf8.ValidString(req.Body) {
		return nil
	}
	if err := m.store.PrepareFor(ctx, name); err != nil {
		return err
	}
	return m.store.Change(ctx, name, func(s *account.State) error {
		req.URL = respelled(s.Flow, req.URL) // the tray's headers are for this request, as it is shown
		r := s.Record
		if len(r.Requests) > 0 && r.Requests[0].Equal(req) {
			return nil
		}
		r.Requests = append([]flows.Request{req}, slices.DeleteFunc(slices.Clone(r.Requests), req.Equal)...)
		r.Requests = r.Requests[:min(len(r.Requests), maxRequests)]
		return m.store.Write(store.Update{Name: name, Record: r})
	})
}
