package infer

import (
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// maxLoginBody is far above any login's, and spares parsing the bodies of other requests.
const maxLoginBody = 16 << 10

// The parts of a request are its values, wherever they stand.
type parts struct {
	address string // without the query
	query   body.Body
	body    body.Body
	opaque  bool // the body is neither a form nor JSON
	purpose purpose
	secret  bool // is among the fields
	oneTime bool // it sends a user and a one-time code
}

// A purpose is what a request's name and path say that it is for.
type purpose int

const (
	unsaid purpose = iota
	logsIn
	somethingElse // though it may have a password, and be answered with a token
	meantToFail
)

var (
	loginWords = lazy.Regexp(`(?i)log[ _-]?[io]n|sign[ _-]?in|authenticat|\bauth$|\bsessions?$|tokens?(?:[ _-]auth)?$|\bjwt\b|` +
		`security_check|autentica|iniciar|connexion|anmeld`)
	otherWords = lazy.Regexp(`(?i)regist|sign[ _-]?up|cadastr|log[ _-]?out|sign[ _-]?out|refresh|renew|` +
		`revo[kc]|introspect|reset|forgot|recover|change|update|verif|validat|confirm|invit`)
	// valuesAfterLogin is a path such as /login/NAME/PASSWORD.
	valuesAfterLogin = lazy.Regexp(`(?i)[^/]/(?:log[io]n|signin)/[^/]+/[^/]+$`)
	verifyWords      = lazy.Regexp(`(?i)verif|validat|confirm`)
	userListWords    = lazy.Regexp(`(?i)users?$|accounts?$|members$|customers$|create`)
	graphQLField     = lazy.Regexp(`^(?:[^{]*\{\s*)?(\w*)`)
	failWords        = lazy.Regexp(`(?i)invalid|inv[aá]lid[oa]|wrong|incorrect|\bfail(?:s|ed|ure|ing)?\b|error|missing|\bbad\b|empty|` +
		`negative|` +
		`without (?:an? |the )?(?:pass|user|e-?mail|cred|body|secret|client|grant|token|auth|key|api)|non-?existent|unauthori[sz]ed|` +
		`\b4[02]\d\b`)
)

func partsOf(n *tree.Node) *parts {
	r := n.Request
	written, _, _ := strings.Cut(strings.TrimSpace(r.URL[:min(len(r.URL), flows.MaxSetting)]), "#")
	address, query, _ := strings.Cut(written, "?")
	p := &parts{address: address, query: body.Form(flows.ParseQuery(query))}
	switch {
	case r.Method == http.MethodGet: // its body is left over from the request that it was copied from
	case r.Form != nil:
		p.body = body.Form(r.Form)
	default:
		var parsed bool
		if len(r.Text) <= maxLoginBody && mayHoldCredentials(r.Text) {
			p.body, parsed = body.Parse(r.Text)
		}
		if p.opaque = !parsed; p.opaque {
			p.body = body.Body{}
		}
	}
	p.secret = slices.ContainsFunc(p.fields(), isLoginSecret)
	p.oneTime = p.has("username") && slices.ContainsFunc(p.body.Fields, isOneTimeCode)
	p.purpose = readPurpose(n, p)
	return p
}

// mayHoldCredentials is a quick look for what [roleOf] and grant_type would find.
func mayHoldCredentials(text string) bool {
	const short = 400 // as the bodies of logins in any language are
	if len(text) <= short {
		return true
	}
	text = strings.ToLower(text)
	return slices.ContainsFunc([]string{"grant", "pass", "secret"}, func(word string) bool { return strings.Contains(text, word) })
}

// readPurpose goes by the end of the path first, since a name such as "Login after registering" says more than one thing.
func readPurpose(n *tree.Node, p *parts) purpose {
	path := strings.TrimRight(p.address, "/")
	end, name := tree.Shorten(path[strings.LastIndexByte(path, '/')+1:], 100), tree.Shorten(n.Name, 100)
	if p.oneTime { // a login with a code is often called its verification
		end, name = verifyWords().ReplaceAllString(end, "login"), verifyWords().ReplaceAllString(name, "")
	}
	if query, _ := p.value("query"); strings.Contains(query, "mutation") { // all of GraphQL is at one address
		end = graphQLField().FindStringSubmatch(query)[1]
	}
	if n.IsCommand { // it is named after its host
		name = ""
	}
	switch {
	case failWords().MatchString(name):
		return meantToFail
	case otherWords().MatchString(end):
		return somethingElse
	case loginWords().MatchString(strings.Trim(end, "{} ")):
		return logsIn
	case otherWords().MatchString(name):
		return somethingElse
	case loginWords().MatchString(name), valuesAfterLogin().MatchString(path):
		return logsIn
	case n.IsCommand && slices.ContainsFunc(p.body.Fields, isLoginSecret) && !userListWords().MatchString(end):
		return logsIn
	}
	return unsaid
}

func (p *parts) fields() []body.Field { return slices.Concat(p.body.Fields, p.query.Fields) }

// has reports whether a field of the body has this role.
func (p *parts) has(role string) bool {
	return slices.ContainsFunc(p.body.Fields, func(f body.Field) bool { return roleOf(f.Name) == role })
}

// value finds a field of the body or the query.
func (p *parts) value(name string) (text string, found bool) {
	for _, fields := range [][]body.Field{p.body.Fields, p.query.Fields} {
		if i := slices.IndexFunc(fields, func(f body.Field) bool { return f.Name == name }); i >= 0 {
			return fields[i].Value, true
		}
	}
	return "", false
}

var (
	passwordName = lazy.Regexp(`passw|^pass$|pwd$|^pw$|^pin$|passcode|senha|contrase|clave|motdepasse|kennwort|wachtwoord|parola|haslo|` +
		`sifre|matkhau`)
	clientName  = lazy.Regexp(`(?:client|app|application|consumer)id$|consumerkey$|^appkey$|^keyid$`)
	oneTimeName = lazy.Regexp(`(?i)^t?otp(?:[_-]?code)?$|[_-]t?otp$|^(?:(?:mfa|2fa|two[_-]?factor|one[_-]?time|verification|` +
		`sms)[_-]?)?code$`)
	csrfName = lazy.Regexp(`(?i)[cx]srf|^_token$|^authenticity_token$|RequestVerificationToken`)
	userName = lazy.Regexp(`user(?:name|id)?$|mail|login(?:id|name)?$|^name$|^account$|phone|mobile|identifier|identity|usuario|correo`)
)

// roleOf returns the setting that a field or header of a login belongs in, going by its name, or "".
func roleOf(name string) string {
	letters := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name[:min(len(name), 100)])
	switch {
	case passwordName().MatchString(letters):
		return "password"
	case clientName().MatchString(letters):
		return "client_id"
	case secretname.Is(letters):
		return "client_secret"
	case userName().MatchString(letters):
		return "username"
	}
	return ""
}

func isOneTimeCode(f body.Field) bool { return f.Value != "" && oneTimeName().MatchString(f.Name) }

// isLoginSecret leaves out tokens, which are what a login is answered with, and one-time codes.
func isLoginSecret(f body.Field) bool {
	if f.Name == "query" {
		return inlineSecret().MatchString(f.Value)
	}
	return isSecretRole(roleOf(f.Name)) && !strings.Contains(strings.ToLower(f.Name), "token") && !oneTimeName().MatchString(f.Name)
}

func isSecretRole(role string) bool { return role == "password" || role == "client_secret" }

// isRoutine knows the headers that TokenTray writes itself, or that belong to a browser or one connection.
func isRoutine(h flows.Pair) bool {
	name := strings.ToLower(strings.TrimSpace(h.Name))
	if name == "accept" {
		return !strings.Contains(h.Value, "vnd.") && !strings.Contains(h.Value, "version")
	}
	return name == "" || strings.HasPrefix(name, "sec-") || slices.Contains([]string{
		"content-type", "content-length", "host", "user-agent", "accept-encoding", "accept-language", "connection", "keep-alive",
		"cache-control", "pragma", "cookie", "referer", "postman-token", "priority", "dnt",
	}, name)
}
