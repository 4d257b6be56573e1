package oauth1

import (
	"context"
	"crypto/rsa"
	"net/http"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/keyfile"
)

// Provider is any standard OAuth 1.0a server.
func Provider() flows.Provider {
	withRSA := flows.When("signature_method", Choices(RSASHA1, RSASHA256)...)
	return flows.Provider{
		Name: "oauth1", Title: "OAuth 1.0a", Summary: "Any standard server: three-legged, two-legged or an issued token.",
		Keywords:     "twitter trello jira etrade e*trade mediawiki wikipedia cardmarket mastercard",
		SafeOverHTTP: func(s flows.Settings) bool { return strings.HasPrefix(s["signature_method"], "HMAC-") },
		New:          open,
		Fields: flows.Fields([]flows.Field{
			{
				Key: "signature_method", Label: "Signature method", Type: flows.Choice,
				Choices: Choices(HMACSHA1, HMACSHA256, HMACSHA512, RSASHA1, RSASHA256, Plaintext),
				Help:    "How requests are signed.",
			},
			{Key: "client_id", Label: "Consumer key", Type: flows.Text, Required: true, Binds: true, Help: "Issued when the application was registered."},
			{
				Key: "client_secret", Label: "Consumer secret", Type: flows.Secret, Required: true,
				When: flows.When("signature_method", Choices(HMACSHA1, HMACSHA256, HMACSHA512, Plaintext)...),
				Help: "Issued with the consumer key.",
			},
			{
				Key: "private_key", Label: "Private key", Type: flows.PrivateKey, Required: true, When: withRSA,
				Help: "The RSA key (PEM, JWK or a .p12 file) whose public half the server has.",
			},
			{
				Key: "private_key_password", Label: "Private key password", Type: flows.Password, When: withRSA,
				Help: "For a .p12 file, or a key that is encrypted.",
			},
			{
				Key: "request_token_url", Label: "Request token URL", Type: flows.URL, Binds: true,
				Help: "Leave the three URLs empty for two-legged signing or an issued token.",
			},
			{
				Key: "authorize_url", Label: "Authorize URL", Type: flows.URL, Binds: true, Marks: []string{"{client_id}", "{token}"},
				Help: "The page where you allow access. {client_id} and {token} are filled in.",
			},
			{Key: "access_token_url", Label: "Access token URL", Type: flows.URL, Binds: true, Help: "Where the login is completed."},
		}, flows.Folded(flows.LoginGroup, []flows.Field{
			{Key: "token", Label: "Issued token", Type: flows.Secret, Binds: true, Help: "An access token that you already have; no browser is needed."},
			{Key: "token_secret", Label: "Issued token secret", Type: flows.Secret, Binds: true, Help: "The secret that came with it."},
			{
				Key: "handshake_method", Label: "Ask for tokens with", Type: flows.Choice,
				Choices: []string{http.MethodPost, http.MethodGet},
				Help:    "The standard is POST. Some servers take only GET.",
			},
			{
				Key: "callback_confirmed", Label: "Confirmation of the callback", Type: flows.Choice,
				Choices: []string{"required", "optional"}, Titles: map[string]string{"required": "Required", "optional": "May be missing"},
				Help: "Some servers, such as Magento, send no oauth_callback_confirmed.",
			},
		}...), flows.Folded(flows.SigningGroup, []flows.Field{
			{
				Key: "placement", Label: "The signature goes", Type: flows.Choice,
				Choices: []string{"header", "query"}, Titles: map[string]string{"header": "In the Authorization header", "query": "In the query"},
				Help: "WooCommerce, and servers that never see the header, need the query.",
			},
			{
				Key: "realm", Label: "Realm", Type: flows.Text, Marks: []string{"{url}"},
				Help: "Sent in the header and not signed. {url} is each request's URL without its query, as Cardmarket needs.",
			},
			{Key: "body_hash", Label: "Sign the body's hash", Type: flows.Switch, Help: "Adds oauth_body_hash unless the body is a form, as Mastercard needs."},
			{Key: "send_empty_token", Label: "Send an empty token", Type: flows.Switch, Help: "For two-legged servers that insist on oauth_token."},
		}...), flows.BrowserFields(flows.Condition{})),
	}
}

type flow struct {
	Signer
	handshake Handshake
	issued    flows.Credential // empty for two-legged signing
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	signer := Signer{
		ConsumerKey: s["client_id"], ConsumerSecret: s["client_secret"],
		Method: Method(s["signature_method"]), Realm: s["realm"], Now: env.Now,
		Dialect: Dialect{InQuery: s["placement"] == "query", BodyHash: s.On("body_hash"), EmptyToken: s.On("send_empty_token")},
	}
	if text := s["private_key"]; text != "" {
		jwk, err := keyfile.Parse(text, s["private_key_password"])
		if err != nil {
			return nil, err
		}
		var isRSA bool
		if signer.PrivateKey, isRSA = jwk.Key.(*rsa.PrivateKey); !isRSA {
			return nil, flows.BadSetting("private_key", "is not an RSA key", "use the RSA key that the server knows")
		}
	}
	if s["token"] == "" && s["token_secret"] != "" {
		return nil, flows.BadSetting("token", "is missing", "enter the token that token_secret belongs to")
	}
	if s["token"] == "" && s["request_token_url"]+s["authorize_url"]+s["access_token_url"] != "" {
		for _, key := range []string{"request_token_url", "authorize_url", "access_token_url"} {
			if s[key] == "" {
				return nil, flows.BadSetting(key, "is missing", "a three-legged login needs all three URLs")
			}
		}
	}
	return flow{
		Signer: signer,
		issued: flows.Credential{Token: s["token"], TokenSecret: s["token_secret"]},
		handshake: Handshake{
			Env: env, Signer: signer, RedirectURI: s["redirect_uri"], NotFound: "check the three URLs",
			LooseConfirmation: s["callback_confirmed"] == "optional", generic: true, method: s["handshake_method"],
			RequestTokenURL: s["request_token_url"], AuthorizeURL: s["authorize_url"], AccessTokenURL: s["access_token_url"],
		},
	}, nil
}

func (f flow) threeLegged() bool { return f.issued.Token == "" && f.handshake.RequestTokenURL != "" }

func (f flow) Traits() flows.Traits {
	return flows.Traits{PerRequest: true, Unattended: !f.threeLegged(), Offline: !f.threeLegged(), InQuery: f.Dialect.InQuery}
}

// Advise implements [flows.Adviser].
func (f flow) Advise(refusal flows.Reply) string {
	const longest = 4 << 10 // a refusal names its cause early
	said := strings.ToLower(string(refusal.Body[:min(len(refusal.Body), longest)]) + refusal.Header.Get("WWW-Authenticate"))
	absent := strings.Contains(said, "absent") || strings.Contains(said, "missing")
	switch {
	case !f.Dialect.BodyHash && (strings.Contains(said, "body_hash") || strings.Contains(said, "body hash")):
		return "try body_hash=true"
	case !f.Dialect.InQuery && (absent && strings.Contains(said, "oauth_consumer_key") || strings.Contains(said, "woocommerce_rest_cannot_")):
		return "if the server does not see the Authorization header, try placement=query"
	case !f.Dialect.EmptyToken && absent && strings.Contains(said, "oauth_token") && !f.threeLegged() && f.issued.Token == "":
		return "try send_empty_token=true"
	}
	return ""
}

func (f flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	if f.threeLegged() {
		return f.handshake.Login(ctx, person)
	}
	c := f.issued
	c.IssuedAt, c.Expiry.Never = f.Now(), c.Token == ""
	return c, nil
}
