package preset

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// examples answers every question that p asks for a grant.
func examples(t *testing.T, p Preset, grant string) flows.Settings {
	answers := flows.Settings{"grant": grant}
	for _, f := range p.Questions {
		switch {
		case !f.When.Holds(answers):
		case f.Type == flows.PrivateKey:
			answers[f.Key] = flowtest.PEM(t, flowtest.RSAKey())
		default:
			answers[f.Key] = cmp.Or(p.own[f.Key].Example, f.Fallback(), "given")
		}
	}
	if grant == "jwt_bearer" { // Google's is in its key file
		answers["token_url"] = cmp.Or(p.Usual("token_url", flows.Settings{"domain": "https://" + answers["domain"]}), "https://id.example/t")
	}
	return answers
}

// pairs reads KEY=VALUE words, where ~ stands for a space.
func pairs(text string) flows.Settings {
	settings := flows.Settings{}
	for pair := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(pair, "=")
		settings[key] = strings.ReplaceAll(value, "~", " ")
	}
	return settings
}

// wantPairs compares the settings that want names, with commas between the items of a list.
func wantPairs(t *testing.T, about string, settings flows.Settings, want string) {
	t.Helper()
	for key, value := range pairs(want) {
		flowtest.Want(t, about+": "+key, strings.Join(settings.List(key), ","), value)
	}
}

func find(t *testing.T, name string) Preset {
	t.Helper()
	p, found := Find(name)
	if !found {
		t.Fatalf("there is no preset %s", name)
	}
	return p
}

func settingsOf(t *testing.T, p Preset, answers flows.Settings) flows.Settings {
	t.Helper()
	settings, problems := p.Settings(answers)
	flowtest.Must(t, problems.Err())
	return settings
}

func TestEveryPresetIsShortAndWritesAnAccountThatOpens(t *testing.T) {
	marks := map[string]bool{}
	for _, p := range All() {
		t.Run(p.Name, func(t *testing.T) {
			if _, err := catalog.Find(p.Name); err == nil {
				t.Error("a provider has the same name")
			}
			if p.Title == "" || p.Summary == "" || p.Setup == "" || len(p.Sources) == 0 {
				t.Error("it lacks a title, a summary, its setup or its sources")
			}
			if len(p.Mark) < 1 || len(p.Mark) > 2 || marks[p.Mark] {
				t.Error("its mark is not one or two letters of its own")
			}
			marks[p.Mark] = true
			usual := p.Provider.Effective(p.fill(nil))
			flowtest.Want(t, "first grant", p.Grants[0], usual["grant"])
			open := slices.DeleteFunc(slices.Clone(p.Questions), func(f flows.Field) bool {
				return f.Type.IsSecret() || f.Advanced || !f.When.Holds(usual)
			})
			if len(open) > 3 {
				t.Errorf("it asks %d things beside secrets, and three is the most", len(open))
			}
			vetQuestions(t, p)
			vetReadings(t, p)
			for _, grant := range p.Grants {
				settings := settingsOf(t, p, examples(t, p, grant))
				flowtest.Must(t, p.Unanswered(settings).Err())
				flowtest.Open(t, p.Provider, settings, flowtest.Env(nil))
				accepted, problems := p.Provider.Accept(settings)
				flowtest.Must(t, problems.Err())
				flowtest.Want(t, "settings as they are entered", accepted, settings)
			}
		})
	}
}

func vetQuestions(t *testing.T, p Preset) {
	var sources string
	for key, formula := range p.formulas {
		if f, _ := p.Provider.Field(key); f.Key != key || f.Type.IsSecret() || f.Type.IsLocal() {
			t.Errorf("%s is not a setting that a preset may give", key)
		}
		source := formula.template.Root.String()
		for _, action := range regexp.MustCompile(`{{.*?}}`).FindAllString(source, -1) {
			for _, used := range regexp.MustCompile(`(?:[ {]|\()\.(\w+)`).FindAllStringSubmatch(action, -1) {
				f, unknown := p.Form().Field(used[1])
				if target, _ := p.Provider.Field(key); unknown != nil || target.Type.IsAddress() && p.own[f.Key].Kind == text {
					t.Errorf("%s uses %s, which is unknown, or free text in an address", key, used[1])
				}
			}
		}
		sources += source
	}
	for _, f := range p.Questions {
		q, isOwn := p.own[f.Key]
		if f.Label == "" || f.Help == "" {
			t.Errorf("%s lacks a label or help", f.Key)
		}
		isDeclared := f.Type == flows.Choice || q.Example != "" && slices.Contains([]kind{name, server, text}, q.Kind)
		if isOwn && (!isDeclared || !strings.Contains(sources, "."+f.Key)) {
			t.Errorf("%s lacks an example or a kind, or no setting uses it", f.Key)
		}
	}
}

func vetReadings(t *testing.T, p Preset) {
	for _, r := range p.readings {
		for _, key := range r.In {
			if _, unknown := p.Form().Field(key); unknown != nil {
				t.Errorf("a reading looks in %s, which is unknown", key)
			}
		}
		for key := range r.Answers {
			if _, isOwn := p.own[key]; !isOwn {
				t.Errorf("a reading answers %s, which is none of the preset's own questions", key)
			}
		}
	}
}

// The addresses are as each service's own documentation gives them.
func TestPresetsKnowTheirServices(t *testing.T) {
	for _, c := range []struct{ preset, answers, want string }{
		{
			"entra", "tenant=common",
			"issuer=https://login.microsoftonline.com/common/v2.0/.well-known/openid-configuration refresh_scope=true",
		},
		{"entra", "tenant=t grant=client_credentials", "scope=https://graph.microsoft.com/.default redirect_uri="},
		{"entra", "tenant=t scope=api://orders/read", "scope=api://orders/read offline_scope=offline_access api_url="},
		{"entra", "tenant=t scope=Mail.Read", "offline_scope=offline_access api_url=https://graph.microsoft.com/v1.0"},
		{"entra", "tenant=t scope=https://graph.microsoft.com/Mail.Read", "api_url=https://graph.microsoft.com/v1.0"},
		{"google", "", "issuer=https://accounts.google.com authorize_params=access_type=offline,prompt=consent~select_account"},
		{"google", "grant=jwt_bearer", "issuer= authorize_params="},
		{"google", "authorize_params=prompt=none,hd=example.com", "authorize_params=access_type=offline,prompt=none,hd=example.com"},
		{"keycloak", "base_url=http://localhost:8080/auth/ realm=master", "issuer=http://localhost:8080/auth/realms/master"},
		{"okta", "domain=dev-1.okta.com", "issuer=https://dev-1.okta.com/oauth2/default api_url="},
		{
			"okta", "domain=https://dev-1.okta.com authorization_server=org",
			"issuer=https://dev-1.okta.com api_url=https://dev-1.okta.com/api/v1",
		},
		{"auth0", "domain=t.auth0.com audience=urn:a,b=c", "issuer=https://t.auth0.com authorize_params=audience=urn:a,b=c token_params="},
		{"auth0", "domain=t.auth0.com audience=x grant=client_credentials", "token_params=audience=x authorize_params= scope="},
		{"cognito", "user_pool_id=us-east-1_EXAMPLE", "issuer=https://cognito-idp.us-east-1.amazonaws.com/us-east-1_EXAMPLE"},
		{
			"salesforce", "",
			"token_url=https://login.salesforce.com/services/oauth2/token api_url_path=instance_url lifetime=2h jwt_claims=",
		},
		{"salesforce", "lifetime=", "lifetime="},
		{"github", "", "token_url=https://github.com/login/oauth/access_token check_url=https://api.github.com/user"},
		{"github", "base_url=git.example.com", "api_url=https://git.example.com/api/v3"},
		{"gitlab", "", "token_url=https://gitlab.com/oauth/token api_url=https://gitlab.com/api/v4"},
		{"zoom", "account_id=_a-B", "grant=client_credentials token_params=grant_type=account_credentials,account_id=_a-B"},
		{"linkedin", "", "pkce=off nonce=optional client_auth=post"},
		{"netsuite", "account_id=123456_SB1", "token_url=https://123456-sb1.suitetalk.api.netsuite.com/services/rest/auth/oauth2/v1/token"},
		{"keycloak", "base_url=id.example realm=r", "preset=keycloak scope=openid offline_scope=offline_access"},
		{"keycloak", "base_url=id.example realm=r grant=password", "offline_scope="},
		{"okta", "domain=a.okta.com scope=orders", "scope=orders offline_scope=offline_access assertion_audience="},
		{"okta", "domain=a.okta.com grant=client_credentials private_key=k", "client_auth=private_key_jwt assertion_audience=endpoint"},
		{"entra", "tenant=t grant=refresh_token", "offline_scope=offline_access"},
		{"auth0", "domain=t.auth0.com scope=read:orders", "offline_scope=offline_access"},
		{"salesforce", "scope=full", "scope=full offline_scope=refresh_token"},
		{"salesforce", "domain=a.my.salesforce.com grant=jwt_bearer username=u", "jwt_claims=aud=https://login.salesforce.com,sub=u"},
		{
			"salesforce", "domain=a--b.sandbox.my.salesforce.com grant=jwt_bearer jwt_claims=sub=u",
			"jwt_claims=aud=https://test.salesforce.com,sub=u",
		},
		{"salesforce", "domain=a.my.site.com/shop grant=jwt_bearer username=u", "jwt_claims=aud=https://a.my.site.com/shop,sub=u"},
		{
			"netsuite", "account_id=1",
			"revoke_url=https://1.suitetalk.api.netsuite.com/services/rest/auth/oauth2/v1/revoke assertion_claims=",
		},
		{"netsuite", "account_id=1 grant=client_credentials", "client_auth=private_key_jwt assertion_algorithm=PS256"},
		{
			"netsuite", "account_id=1 grant=client_credentials scope=restlets,suite_analytics",
			"assertion_claims=scope=restlets,suite_analytics",
		},
		{
			"cognito", "user_pool_id=us-east-1_A issuer_type=updated",
			"issuer=https://issuer-cognito-idp.us-east-1.amazonaws.com/us-east-1_A",
		},
		{"cognito", "user_pool_id=us-east-1_A token_kind=id", "token_path=id_token"},
		{"cognito", "user_pool_id=us-east-1_A token_kind=id scope=orders/read,openid", "token_path=id_token"},
		{"github", "base_url=acme.ghe.com", "token_url=https://acme.ghe.com/login/oauth/access_token api_url=https://api.acme.ghe.com"},
		{"paypal", "", "token_url=https://api-m.sandbox.paypal.com/v1/oauth2/token production="},
		{"paypal", "environment=live", "api_url=https://api-m.paypal.com production=true"},
		{"quickbooks", "", "api_url=https://sandbox-quickbooks.api.intuit.com"},
	} {
		wantPairs(t, c.preset+" "+c.answers, settingsOf(t, find(t, c.preset), pairs(c.answers)), c.want)
	}
}

func TestAPastedAddressIsUnderstood(t *testing.T) {
	const entra = "https://login.microsoftonline.com/t.example/v2.0/.well-known/openid-configuration"
	for _, c := range []struct{ preset, answers, want string }{
		{"keycloak", "base_url=https://id.example/realms/r", "issuer=https://id.example/realms/r"},
		{
			"keycloak", "base_url=id.example/auth/realms/r/protocol/openid-connect/auth?a=b realm=r",
			"issuer=https://id.example/auth/realms/r",
		},
		{"keycloak", "base_url=http://localhost:8080/admin/master/console/#/r/clients", "issuer=http://localhost:8080/realms/r"},
		{"keycloak", "base_url=id.example/auth/admin/master/console/#/realms/r/users", "issuer=https://id.example/auth/realms/r"},
		{"keycloak", "base_url=admin.example/admin/master/console/ realm=r", "issuer=https://admin.example/realms/r"},
		{"okta", "domain=https://a.okta.com/oauth2/default", "issuer=https://a.okta.com/oauth2/default"},
		{"okta", "domain=id.example/oauth2/aus1/v1/token", "issuer=https://id.example/oauth2/aus1"},
		{"okta", "domain=a.okta.com/oauth2/v1/token", "issuer=https://a.okta.com"},
		{"okta", "domain=dev-1-admin.okta.com", "issuer=https://dev-1.okta.com/oauth2/default"},
		{"okta", "domain=<https://a-admin.oktapreview.com/admin/apps> authorization_server=org", "issuer=https://a.oktapreview.com"},
		{"gitlab", "base_url=https://example.com/gitlab/api/v4/", "api_url=https://example.com/gitlab/api/v4"},
		{"gitlab", "base_url=https://gitlab.com/group/project", "api_url=https://gitlab.com/api/v4"},
		{"github", "base_url=https://git.example/api/v3", "api_url=https://git.example/api/v3"},
		{"github", "base_url=api.github.com", "token_url=https://github.com/login/oauth/access_token"},
		{"github", "base_url=https://api.a.ghe.com/user", "api_url=https://api.a.ghe.com"},
		{
			"salesforce", "domain=https://a.lightning.force.com/lightning/page/home",
			"token_url=https://a.my.salesforce.com/services/oauth2/token",
		},
		{
			"salesforce", "domain=a--b.sandbox.my.salesforce-setup.com",
			"token_url=https://a--b.sandbox.my.salesforce.com/services/oauth2/token",
		},
		{"salesforce", "domain=a.my.site.com/portal/services/oauth2/token", "token_url=https://a.my.site.com/portal/services/oauth2/token"},
		{"entra", "tenant=https://login.microsoftonline.com/t.example/oauth2/v2.0/token", "issuer=" + entra},
		{"entra", "tenant=https://portal.azure.com/#@t.example/resource/subscriptions/1", "issuer=" + entra},
		{"entra", "tenant=https://sts.windows.net/t.example/", "issuer=" + entra},
		{"auth0", "domain=https://t.eu.auth0.com/api/v2/", "issuer=https://t.eu.auth0.com"},
		{
			"cognito", "user_pool_id=https://issuer-cognito-idp.r-1.amazonaws.com/r-1_A",
			"issuer=https://issuer-cognito-idp.r-1.amazonaws.com/r-1_A",
		},
		{"cognito", "user_pool_id=arn:aws:cognito-idp:r-1:123:userpool/r-1_A", "issuer=https://cognito-idp.r-1.amazonaws.com/r-1_A"},
		{
			"netsuite", "account_id=https://1-sb1.app.netsuite.com/app/center/card.nl?sc=-29",
			"api_url=https://1-sb1.suitetalk.api.netsuite.com/services/rest",
		},
		{"authentik", "base_url=id.example/application/o/a/", "issuer=https://id.example/application/o/a/.well-known/openid-configuration"},
		{
			"authentik", "base_url=https://id.example/if/admin/#/core/applications/a",
			"issuer=https://id.example/application/o/a/.well-known/openid-configuration",
		},
		{"zitadel", "domain=https://a.zitadel.cloud/ui/console/projects", "issuer=https://a.zitadel.cloud"},
		{"servicenow", "base_url=https://dev1.service-now.com/now/nav/ui/home", "token_url=https://dev1.service-now.com/oauth_token.do"},
		{"shopify", "shop=https://admin.shopify.com/store/a-b/orders", "api_url=https://a-b.myshopify.com/admin/api"},
		{"shopify", "shop=a-b.myshopify.com", "api_url=https://a-b.myshopify.com/admin/api"},
		{"zoho", "domain=https://crm.zoho.com.au/crm/org1/tab/Home", "token_url=https://accounts.zoho.com.au/oauth/v2/token"},
		// A host that only starts like the service's is left as it is.
		{"gitlab", "base_url=gitlab.com.example", "api_url=https://gitlab.com.example/api/v4"},
	} {
		wantPairs(t, c.preset+" "+c.answers, settingsOf(t, find(t, c.preset), pairs(c.answers)), c.want)
	}
}

func TestWhatAServiceWouldRefuseIsRefusedAtOnce(t *testing.T) {
	for _, c := range []struct{ preset, answers, want string }{
		{"keycloak", "base_url=id.example/realms/a realm=b", "realm is not the one in the pasted address"},
		{"authentik", "base_url=id.example/application/o/token/", "slug is missing"},
		{"entra", "tenant=https://portal.azure.com/#@/resource/subscriptions/1", "tenant cannot be read from this address"},
		{"auth0", "domain=https://manage.auth0.com/dashboard/eu/t", "domain is the dashboard's address"},
		{"salesforce", "grant=client_credentials", "enter your My Domain"},
		{"salesforce", "grant=jwt_bearer", "username is missing"},
		{"cognito", "user_pool_id=r-1_A token_kind=id scope=orders/read", "scope lacks openid"},
		{"google", "client_id=c", "client_secret is missing"},
		{"netsuite", "account_id=1 client_id=c grant=client_credentials private_key=k", "key_id is missing"},
	} {
		p := find(t, c.preset)
		settings, problems := p.Settings(pairs(c.answers))
		if len(problems) == 0 {
			problems = p.Unanswered(settings)
		}
		flowtest.WantText(t, problems.Error(), c.want)
	}
}

func TestHeadersThatAreGivenJoinThePresets(t *testing.T) {
	settings := settingsOf(t, find(t, "xero"), flows.Settings{"tenant_id": "1", "api_headers": "Accept: application/json"})
	flowtest.Want(t, "headers", settings.List("api_headers"), []string{"Xero-Tenant-Id: 1", "Accept: application/json"})
}

func TestAnAnswerCannotChangeTheRestOfAnAddress(t *testing.T) {
	for _, p := range All() {
		for key, q := range p.own {
			bad := map[kind][]string{
				name:   {"other.example/", "a@b", "..", "a?b", "a#b", "a,b=c", "{tenant}", "a b"},
				server: {"a@other.example", "a.example?b", "<your-domain>", "ftp://a.example"},
				text:   {"a\nb=c"},
			}[q.Kind]
			if q.Required != nil && *q.Required {
				bad = append(bad, "")
			}
			for _, answer := range bad {
				if _, problems := p.Settings(examples(t, p, p.Grants[0]).With(flows.Settings{key: answer})); len(problems) != 1 || problems[0].Field != key {
					t.Errorf("%s with %s=%q: %v", p.Name, key, answer, problems)
				}
			}
		}
	}
}

func TestThePresetForKeycloakLogsIn(t *testing.T) {
	p := find(t, "Keycloak")
	server := flowtest.Respond(200, `{"issuer":"https://id.example/realms/shop","token_endpoint":"https://id.example/t","access_token":"t"}`)
	settings := settingsOf(t, p, flows.Settings{"base_url": "id.example", "realm": "shop", "client_id": "c", "grant": "client_credentials"})
	a := flowtest.Open(t, p.Provider, settings, flowtest.Env(server))
	flowtest.Want(t, "token", a.MustLogin().Token, "t")
	flowtest.Want(t, "discovery", a.Sent("")[0].URL, "https://id.example/realms/shop/.well-known/openid-configuration")
}

func TestCognitosIDTokenStaysTheTokenAfterARefresh(t *testing.T) {
	p := find(t, "cognito")
	settings := settingsOf(t, p, pairs("user_pool_id=r-1_A token_kind=id"))
	a := flowtest.Start(t).Open(p.Provider, "oauth2", flows.Settings{"token_path": settings["token_path"]})
	first := a.MustLogin()
	second, err := a.Refresh(first)
	flowtest.Must(t, err)
	flowtest.Want(t, "tokens", []string{first.Token, second.Token}, []string{first.IDToken, second.IDToken})
}

func TestTheRedirectURIIsKnownBeforeAnyAnswer(t *testing.T) {
	for name, want := range map[string]string{"okta": flows.DefaultRedirect, "entra": "http://localhost:47219/callback", "zoom": ""} {
		flowtest.Want(t, name, find(t, name).RedirectURI(), want)
	}
}

func TestAMistakeInAFileIsNamed(t *testing.T) {
	for data, words := range map[string]string{
		`titel = "x"`:       "titel",
		`provider = "oath"`: "no provider",
		"provider = 'oauth2'\n[settings]\nissuer = '{{upper .a}}'": "upper",
	} {
		_, err := parse("new", data)
		flowtest.WantText(t, flows.AsError(err).Error(), words)
	}
}
