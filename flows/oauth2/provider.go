package oauth2

import (
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/internal/jws"
	"github.com/tokentray/tokentray/flows/internal/otp"
)

// The values of grant.
const (
	codeGrant     = "authorization_code"
	clientGrant   = "client_credentials"
	passwordGrant = "password"
	deviceGrant   = "device_code"
	jwtGrant      = "jwt_bearer"
	refreshGrant  = "refresh_token"
)

var (
	withCode     = flows.When("grant", codeGrant)
	withPassword = flows.When("grant", passwordGrant)
	withJWT      = flows.When("grant", jwtGrant)
	inBrowser    = flows.When("grant", codeGrant, deviceGrant)
	withKey      = flows.When("client_auth", string(PrivateKeyJWT)).Or("grant", jwtGrant)
)

// Provider is any standard OAuth 2 or OpenID Connect server.
func Provider() flows.Provider {
	browser := flows.BrowserFields(inBrowser)
	browser[0].When = withCode // a device login has a browser but no redirect
	return flows.Provider{
		Name: "oauth2", Title: "OAuth 2 and OpenID Connect", Summary: "Any standard server: browser, client, password, device or key login.",
		Keywords: "oidc sso single sign-on 2.0 2.1 identity provider idp adfs ping authentik zitadel",
		New:      open,
		Fields: flows.Fields(
			basicFields(), browser[:1], addressFields(), clientFields(), loginFields(), browser[1:], requestFields(), replyFields(), bearer.PlacementFields(),
		),
	}
}

func basicFields() []flows.Field {
	return []flows.Field{
		{
			Key: "issuer", Label: "Issuer", Type: flows.BaseURL, Binds: true, AllowsQuery: true, Marks: []string{tenantMark},
			Help: "The endpoints are discovered from it. Without one, set the token URL and the others yourself.",
		},
		{
			Key: "grant", Label: "Grant type", Type: flows.Choice, Binds: true, Help: "How the login is done.",
			Choices: []string{codeGrant, clientGrant, passwordGrant, deviceGrant, jwtGrant, refreshGrant},
			Titles: map[string]string{
				codeGrant: "In the browser", clientGrant: "As the application (client credentials)", passwordGrant: "With a password",
				deviceGrant: "With a device code", jwtGrant: "With a signed JWT (service account)", refreshGrant: "With a refresh token that I have",
			},
		},
		{
			Key: "client_id", Label: "Client ID", Type: flows.Text, Required: true, Unless: withJWT, Binds: true,
			Help: "Issued when the application was registered.",
		},
		{
			Key: "client_secret", Label: "Client secret", Type: flows.Secret,
			When: flows.When("client_auth", string(autoAuth), string(Basic), string(BasicRaw), string(Post)),
			Help: "Leave it empty for a public client.",
		},
		{
			Key: "private_key", Label: "Private key", Type: flows.PrivateKey, Required: true, When: withKey,
			Help: "An RSA, EC or Ed25519 key as PEM or JWK, or a Google service-account file. For Entra and ADFS, add its certificate to the PEM.",
		},
		{
			Key: "jwt_claims", Label: "JWT claims", Type: flows.Params, Binds: true, When: withJWT,
			Help: "As name=value, such as sub=ada@example.com. They replace the usual iss, sub and aud; an empty value removes one.",
		},
		{Key: "username", Label: "User name", Type: flows.Text, Required: true, Binds: true, When: withPassword, Help: "The user to log in as."},
		{Key: "password", Label: "Password", Type: flows.Password, Required: true, When: withPassword, Help: "Never tried again once it is refused."},
		{
			Key: "refresh_token", Label: "Refresh token", Type: flows.Secret, Required: true, Binds: true, When: flows.When("grant", refreshGrant),
			Help: "From the provider's portal. If the server replaces it, the newer one is used from then on.",
		},
		{Key: "scope", Label: "Scope", Type: flows.Words, Binds: true, Help: "What to ask for. Add openid for an ID token."},
	}
}

func addressFields() []flows.Field {
	return flows.Folded(flows.AddressGroup, []flows.Field{
		{Key: "discovery_url", Label: "Discovery URL", Type: flows.URL, Binds: true, Help: "The discovery document's address, if it is not under the issuer."},
		{Key: "authorize_url", Label: "Authorization URL", Type: flows.URL, Binds: true, When: withCode, Help: "The login page."},
		{Key: "token_url", Label: "Token URL", Type: flows.URL, Binds: true, Help: "Where tokens are issued and refreshed."},
		{Key: "device_url", Label: "Device authorization URL", Type: flows.URL, Binds: true, When: flows.When("grant", deviceGrant), Help: "Where a device login begins."},
		{Key: "par_url", Label: "Pushed authorization URL", Type: flows.URL, Binds: true, When: withCode, Help: "Where the login request is pushed to. Setting it turns PAR on."},
		{Key: "revoke_url", Label: "Revocation URL", Type: flows.URL, Help: "Called at logout to revoke the tokens."},
		{Key: "introspect_url", Label: "Introspection URL", Type: flows.URL, Help: "Asked when the login is checked."},
	}...)
}

func clientFields() []flows.Field {
	return flows.Folded(flows.ClientGroup, []flows.Field{
		{
			Key: "client_auth", Label: "Client authentication", Type: flows.Choice,
			Choices: []string{string(autoAuth), string(Basic), string(BasicRaw), string(Post), string(None), string(PrivateKeyJWT)},
			Titles: map[string]string{
				string(autoAuth): "Automatic", string(Basic): "Basic header", string(BasicRaw): "Basic header, not form-encoded",
				string(Post): "Secret in the body", string(None): "None (public client)", string(PrivateKeyJWT): "JWT signed with a private key",
			},
			Help: "How the client proves itself. The default is a Basic header, or the body where discovery lists only that.",
		},
		{Key: "private_key_password", Label: "Private key password", Type: flows.Password, When: withKey, Help: "For a key that is encrypted."},
		{Key: "key_id", Label: "Key ID", Type: flows.Text, When: withKey, Help: "Sent as kid, for a server that wants one with a PEM key."},
		{
			Key: "assertion_audience", Label: "JWT audience", Type: flows.Choice, When: withKey,
			Choices: []string{"token_url", "issuer", "endpoint"},
			Titles:  map[string]string{"token_url": "The token URL", "issuer": "The issuer", "endpoint": "The address that it is sent to"},
			Help:    "Whom a signed JWT is addressed to. FAPI 2 servers want the issuer, and Okta the address that it is sent to.",
		},
		{
			Key: "assertion_algorithm", Label: "JWT algorithm", Type: flows.Choice, When: withKey,
			Choices: append([]string{usualAlgorithm}, jws.KeyAlgorithms()...),
			Titles:  map[string]string{usualAlgorithm: "The key's usual one", "EdDSA": "EdDSA"},
			Help:    "An RSA key usually signs with RS256. NetSuite and FAPI 2 servers want PS256.",
		},
		{
			Key: "assertion_claims", Label: "Claims of the client's JWT", Type: flows.Params, Binds: true,
			When: flows.When("client_auth", string(PrivateKeyJWT)),
			Help: "As name=value, such as scope=orders. They replace the usual iss, sub and aud; an empty value removes one.",
		},
		{Key: "dpop", Label: "Bind tokens to a key (DPoP)", Type: flows.Switch, Binds: true, Help: "Each login gets a key in the vault, and each request is signed with it."},
	}...)
}

func loginFields() []flows.Field {
	codeSecret := otp.Field()
	codeSecret.When = withPassword
	return flows.Folded(flows.LoginGroup, []flows.Field{
		codeSecret,
		{
			Key: "expected_user", Label: "Expected user", Type: flows.Text, Binds: true, When: inBrowser,
			Help: "An email address, user name or subject. It is suggested to the login page, and a login as anybody else is not stored.",
		},
		offlineScopeField(),
		{
			Key: "authorize_params", Label: "Extra login parameters", Type: flows.Params, When: inBrowser,
			Help: "Added when the login begins, as name=value, such as prompt=consent.",
		},
		{
			Key: "pkce", Label: "PKCE", Type: flows.Choice, When: inBrowser,
			Choices: []string{"S256", "off"}, Titles: map[string]string{"S256": "On (S256)", "off": "Off"},
			Help: "Turn it off only for a server that refuses it. A device login has it where discovery lists S256.",
		},
		{
			Key: "nonce", Label: "Nonce in the ID token", Type: flows.Choice, When: withCode,
			Choices: []string{"required", "optional"}, Titles: map[string]string{"required": "Required", "optional": "May be missing"},
			Help: "A wrong nonce is refused either way.",
		},
		{
			Key: "par", Label: "Push the login request (PAR)", Type: flows.Switch, When: withCode,
			Help: "Sends the login's parameters to the server first. On by itself where discovery requires it.",
		},
	}...)
}

func requestFields() []flows.Field {
	return flows.Folded(flows.RequestGroup, []flows.Field{
		{
			Key: "token_params", Label: "Extra token parameters", Type: flows.Params, Marks: []string{otp.Mark},
			Help: "Added to every token request, as name=value, such as audience=orders. With client credentials, grant_type replaces that name.",
		},
		{
			Key: "token_headers", Label: "Extra token headers", Type: flows.Headers, Marks: []string{"{client_id}", secretMark},
			Help: "Sent with the client's requests to the server, as Name: value. {client_id} and {client_secret} are filled in.",
		},
		{
			Key: "token_format", Label: "Token request format", Type: flows.Choice, Help: "The standard is a form.",
			Choices: []string{"form", "json"}, Titles: map[string]string{"form": "Form", "json": "JSON"},
		},
		{
			Key: "scope_separator", Label: "Scopes are joined by", Type: flows.Choice, Help: "The standard is a space.",
			Choices: []string{"space", "comma"}, Titles: map[string]string{"space": "Spaces", "comma": "Commas"},
		},
		{Key: "refresh_scope", Label: "Send the scope with a refresh", Type: flows.Switch, Help: "Entra needs it to know which API the new token is for."},
	}...)
}

func replyFields() []flows.Field {
	return slices.Concat(flows.Folded(flows.ReplyGroup, flows.Field{
		Key: "token_path", Label: "Token path", Type: flows.Text,
		Help: "Where the reply has the token if not in access_token, such as authed_user.access_token.",
	}), bearer.ReaderFields())
}
