package infer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
)

// isPasted reports whether a credential looks like the token of some login, and not like a lasting one.
func (s *survey) isPasted(use keyUse) bool {
	isElsewhere := len(s.places) > 0 && !s.places[use.carrier.place()]
	return !use.carrier.isKey() && !isElsewhere && (s.tokensArePasted || !s.mayLast(use))
}

// mayLast reports whether a credential has a value, and is no JWT.
func (s *survey) mayLast(use keyUse) bool {
	token, err := s.draft(use.scope).expandSecret(use.carrier.Token)
	return err == nil && token != "" && !blank.In(token) && !tree.IsCredentialPlaceholder(token) && !strings.HasPrefix(token, "eyJ")
}

// addKeys makes accounts of the credentials that do not come from a login.
func (s *survey) addKeys(keys []keyUse, hasLoginRequest bool) {
	byText := map[[5]string]*candidate{}
	isLogin := s.loginNodes()
	doubted := 0
	for _, k := range keys {
		if s.exhausted() {
			return
		}
		isScripted := s.scripts.fetch && !k.carrier.isKey() ||
			slices.ContainsFunc(k.carrier.variables, func(name string) bool { return s.scripts.sets[name] })
		hasLogin := hasLoginRequest || len(s.oauthAccounts) > 0 && !k.auth.IsScheme
		isPasted := (hasLogin || isScripted) && s.isPasted(k)
		if isLogin[k.Node] || isPasted && !s.mayLast(k) {
			continue
		}
		token, _ := s.draft(k.scope).expandSecret(k.carrier.Token)
		doubt := k.doubt(token)
		if isPasted || hasLogin && !k.carrier.isKey() && s.places[k.carrier.place()] {
			doubt = "its token seems to be pasted in from the login, and may have expired"
		}
		text := [...]string{k.carrier.Header, k.carrier.Query, k.carrier.Token, token, doubt}
		f, seen := byText[text]
		at := cmp.Or(k.authAt(), k.Node)
		if !seen && doubt != "" {
			doubted++
		}
		if !seen && doubt != "" && doubted > mostDoubtful {
			s.note(at, doubt)
		} else if !seen {
			a := keyRecipe(k.carrier.Carrier)
			a.read = []string{"the key or token in " + k.carrier.where() + " of “" + at.Place() + "”"}
			a.doubt, a.spare, a.server = doubt, isPasted, s.serverFor(k.call)
			f = s.account(a, at, k.scope)
			byText[text] = f
		}
		if f != nil {
			f.api.add(k.Request.URL, s.draft(k.scope).expandAddress)
		}
	}
}

func keyRecipe(c tree.Carrier) *recipe {
	return &recipe{fromRequest: true, Auth: tree.Auth{Kind: tree.TokenKind, Settings: c.Placement().With(flows.Settings{"token": c.Token})}}
}

// loginNodes are the requests that are known to be logins, though their names do not say so.
func (s *survey) loginNodes() map[*tree.Node]bool {
	nodes := map[*tree.Node]bool{}
	for _, l := range s.logins {
		nodes[l.Node] = l.doubt == ""
	}
	return nodes
}

// doubt says why a token that no login in the file issues may be of no use, or is "".
func (k keyUse) doubt(token string) string {
	const month = 31 * 24 * 60 * 60
	if k.parts.purpose == meantToFail {
		return namedAsFailing
	}
	claims := flows.UnverifiedClaims(token)
	expires, _ := strconv.ParseFloat(string(claims["exp"]), 64) // an absent claim is zero
	issued, _ := strconv.ParseFloat(string(claims["iat"]), 64)
	if expires > 0 && (issued == 0 || expires-issued < month) && !k.IsCommand {
		return "its token is a JWT that soon expires or has expired, and the file has no login that renews it"
	}
	return ""
}

// serverFor tells apart the environments of a credential that is written alike in all of them.
func (s *survey) serverFor(c call) string {
	if len(s.collection.Environments) < 2 {
		return ""
	}
	var api apiGuess
	api.add(c.Request.URL, s.draft(c.scope).expandAddress)
	return api.address()
}

// addSigners makes accounts of Basic, Digest, AWS and JWT auth, which need no login.
func (s *survey) addSigners() {
	isLogin, ofLogins := s.loginNodes(), map[string]bool{}
	for _, l := range s.logins {
		if user, _, found := l.basic(); found {
			ofLogins[user] = true
		}
	}
	byAuth := map[*tree.Auth]string{} // the server of the first request with each
	for _, c := range s.signed {
		if s.exhausted() {
			return
		}
		at := cmp.Or(c.authAt(), c.Node)
		a := &recipe{Auth: *c.auth, fromRequest: true, spare: true}
		user, password, isBasic := c.basic()
		switch {
		case isLogin[c.Node], isBasic && ofLogins[user] && c.parts.purpose != unsaid: // as when a client revokes its token
			continue
		case isBasic:
			a = s.draft(c.scope).basicRecipe(c, user, password)
		case !c.isSigned():
			s.note(at, "its auth is "+tree.Shorten(c.auth.Kind, 30)+", which TokenTray does not have")
			continue
		}
		if _, seen := byAuth[c.auth]; !seen {
			byAuth[c.auth] = s.serverFor(c)
		}
		a.read, a.server = []string{settingsOf(at)}, byAuth[c.auth]
		switch {
		case c.parts.purpose == meantToFail:
			a.doubt = namedAsFailing
		case isBasic && ofLogins[user]:
			a.doubt = "its user name and password are those of a login, which has an account of its own"
		case isBasic && c.auth.IsScheme && slices.ContainsFunc(c.headers, isBearer):
			a.doubt = "the operations that name it also ask for a bearer token, and a request can send only one of the two"
		}
		if f := s.account(a, at, c.scope); f != nil {
			f.api.add(c.Request.URL, s.draft(c.scope).expandAddress)
		}
	}
}

func isBearer(h flows.Pair) bool {
	return strings.EqualFold(h.Name, "Authorization") && strings.HasPrefix(h.Value, "Bearer ")
}

// basicRecipe keeps an API key that is sent as the user name out of the settings file.
func (d *draft) basicRecipe(c call, user, password string) *recipe {
	const shortestKey, longestFiller = 20, len("api_token")
	name, _ := d.expandSecret(user)
	if password == tree.Wanted && c.auth.Kind == tree.BasicKind {
		password = c.auth.Settings["password"]
	}
	hasFiller := len(password) <= longestFiller && !strings.Contains(password, "{{")
	looksLikeKey := len(name) >= shortestKey && !strings.ContainsAny(name, "@{") || !fitsSettingsFile("", user) ||
		tree.IsCredentialPlaceholder(user) && isLoginSecret(body.Field{Name: user})
	if !hasFiller || !looksLikeKey {
		settings := flows.Settings{"username": user, "password": password}
		return &recipe{fromRequest: true, spare: true, Auth: tree.Auth{Kind: tree.BasicKind, Settings: settings}}
	}
	a := keyRecipe(tree.Carrier{Header: "Authorization", Prefix: "Basic ", Token: d.encoded(user, password)})
	a.spare = true
	a.assume("its user name is a key, so the token is KEY:PASSWORD in base64")
	return a
}
