package catalog

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// These names are the public interface: people have them in settings files and scripts.
// A star marks a secret, and choices follow the equals sign with the default first.
func TestTheSettingsKeepTheirPublicNames(t *testing.T) {
	const everyAccount, browser = "label group production api_url check_url expired_status api_headers api_query proxy proxy_password* preset ca_file trusted_certificate client_cert_file client_key_file client_key_password* allow_http gateway gateway_own_port gateway_rewrite_links gateway_origins gateway_read_only ", "redirect_uri browser "
	const reply, placement = "token_path refresh_token_path expires_in_path lifetime api_url_path ", "token_header token_query "
	const ownJWT = "private_key* private_key_password* signing_secret* secret_encoding=text,base64,hex key_id jwt_claims " +
		"algorithm=auto,RS256,RS384,RS512,PS256,PS384,PS512,ES256,ES384,ES512,EdDSA,HS256,HS384,HS512 "
	want := map[string]string{
		"sensaru": browser + "environment=production,staging,development client_id client_secret* sp sd bp " +
			"login_url auth_servers core_servers user_path server_list_path",
		"wallee":  browser + "base_url method=install,installed,application_user client_id client_secret* space_id scope required_scope api_version=1,2 authorize_path receiver receiver_port",
		"obp":     browser + "base_url method=oauth1,directlogin client_id client_secret* signature_method=HMAC-SHA256,HMAC-SHA1 username password*",
		"adaptix": browser + "base_url method=oauth1,oauth2,client_credentials client_id client_secret* signing=auto,documented,mautic3",
		"renteon": "base_url culture client_id client_secret* username password*",
		"oauth2": browser + "grant=authorization_code,client_credentials,password,device_code,jwt_bearer,refresh_token issuer authorize_url token_url device_url " +
			"revoke_url introspect_url client_id client_secret* client_auth=auto,basic,basic_raw,post,none,private_key_jwt private_key* " +
			"scope username password* otp_secret* authorize_params token_params " + reply + placement +
			"jwt_claims refresh_token* token_headers token_format=form,json scope_separator=space,comma refresh_scope pkce=S256,off " +
			"nonce=required,optional discovery_url assertion_audience=token_url,issuer,endpoint private_key_password* key_id dpop expected_user par par_url " +
			"offline_scope=none,offline_access,refresh_token assertion_claims assertion_algorithm=auto,RS256,RS384,RS512,PS256,PS384,PS512,ES256,ES384,ES512,EdDSA",
		"session": reply + placement + "login_url login_method=POST,PUT,PATCH,GET login_headers login_format=json,form,xml login_body " +
			"username password* client_id client_secret* refresh_url refresh_body refresh_headers " +
			ownJWT + "otp_secret* cookies prepare_url logout_url logout_method=POST,DELETE,GET,PUT",
		"apikey": placement + "token* expires",
		"basic":  "username password* scheme=basic,digest",
		"aws":    "access_key_id secret_access_key* session_token* region service",
		"jwt":    placement + ownJWT + "lifetime",
		"oauth1": browser + "request_token_url authorize_url access_token_url client_id client_secret* private_key* realm token* token_secret* " +
			"signature_method=HMAC-SHA1,HMAC-SHA256,HMAC-SHA512,RSA-SHA1,RSA-SHA256,PLAINTEXT " +
			"placement=header,query body_hash send_empty_token callback_confirmed=required,optional handshake_method=POST,GET private_key_password*",
	}
	flowtest.Want(t, "providers", len(All()), len(want))
	for _, p := range All() {
		var got []string
		for _, f := range p.Fields {
			switch {
			case f.Type.IsSecret():
				got = append(got, f.Key+"*")
			case f.Type == flows.Choice:
				got = append(got, f.Key+"="+strings.Join(f.Choices, ","))
			default:
				got = append(got, f.Key)
			}
		}
		flowtest.Want(t, p.Name, slices.Sorted(slices.Values(got)), slices.Sorted(strings.FieldsSeq(everyAccount+want[p.Name])))
	}
}

func TestEveryFormCanBeDrawnFromItsDeclaration(t *testing.T) {
	for _, p := range All() {
		if p.Title == "" || p.Summary == "" {
			t.Errorf("%s lacks a title or a summary", p.Name)
		}
		vetForm(t, p)
		for _, action := range p.Actions {
			if action.Title == "" || action.Help == "" || action.EndsLogin && action.Confirm == "" {
				t.Errorf("%s %s lacks a title, help or its question", p.Name, action.Name)
			}
			vetForm(t, flows.Provider{Name: p.Name + " " + action.Name, Fields: action.Inputs})
		}
	}
}

func vetForm(t *testing.T, form flows.Provider) {
	seen := map[string]bool{}
	for _, f := range form.Fields {
		_, unreachable := form.Field(f.Key)
		fallback, _ := f.Clean(f.Fallback())
		decider, _ := form.Field(f.When.Key)
		for fault, found := range map[string]bool{
			"is declared twice":                      seen[f.Key],
			"cannot be typed":                        unreachable != nil,
			"lacks a type, a label or help":          f.Type == "" || f.Label == "" || f.Help == "",
			"has a default that is not clean":        fallback != f.Fallback(),
			"is required but folded away":            f.Required && f.Advanced,
			"is folded away under no known heading":  !slices.Contains([]string{"group", "preset", "production"}, f.Key) && f.Advanced != slices.Contains(flows.Groups(), f.Group),
			"has a choice without a title":           slices.ContainsFunc(f.Choices, func(c string) bool { return f.Titles[c] == "" && c != strings.ToUpper(c) }),
			"has a title for no choice":              len(flows.Missing(slices.Collect(maps.Keys(f.Titles)), f.Choices)) > 0,
			"depends on a choice that is not there":  len(flows.Missing(f.When.Values, decider.Choices)) > 0,
			"depends on a field that may not be set": decider.When.Key != "",
		} {
			if found {
				t.Errorf("%s: %s %s", form.Name, f.Key, fault)
			}
		}
		seen[f.Key] = true
	}
}

func TestALoginIsBoundToItsServersClientAndUser(t *testing.T) {
	binding := strings.Fields("base_url environment issuer token_url access_token_url auth_servers core_servers client_id username space_id sp sd bp " +
		"login_url refresh_url discovery_url par_url api_url_path jwt_claims assertion_claims refresh_token dpop")
	for _, p := range All() {
		for _, f := range p.Fields {
			if slices.Contains(binding, f.Key) && !f.Binds {
				t.Errorf("%s: a login would outlive a change to %s", p.Name, f.Key)
			}
		}
	}
}

func TestOnlyOAuth1WithHMACMayUsePlainHTTP(t *testing.T) {
	for account, want := range map[string]bool{
		"obp": true, "adaptix": true, "oauth1": true, "oauth1 signature_method=HMAC-SHA512": true,
		"obp method=directlogin": false, "adaptix method=oauth2": false, "oauth1 signature_method=PLAINTEXT": false,
		"sensaru": false, "wallee": false, "renteon": false, "oauth2": false,
	} {
		name, setting, _ := strings.Cut(account, " ")
		key, value, _ := strings.Cut(setting, "=")
		p, err := Find(name)
		flowtest.Must(t, err)
		flowtest.Want(t, account, p.AllowsHTTP(p.Effective(flows.Settings{key: value})), want)
	}
}

func TestFindTakesNamesAndTitlesAndSuggestsTheNearest(t *testing.T) {
	for typed, want := range map[string]string{" Wallee ": "wallee", "open bank project": "obp"} {
		p, err := Find(typed)
		flowtest.Must(t, err)
		flowtest.Want(t, typed, p.Name, want)
	}
	for typed, advice := range map[string]string{"Walle": "did you mean wallee?", "github": "use one of: sensaru, wallee"} {
		_, err := Find(typed)
		flowtest.WantError(t, err, flows.Invalid, advice)
	}
}
