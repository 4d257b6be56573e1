package infer

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// A credential is a carrier, and where its token comes from.
type credential struct {
	tree.Carrier
	variables []string // that the token comes from, the outermost first
	replyOf   string   // the ID of the request whose reply Insomnia takes it from
	replyPath string
}

var (
	scheme      = lazy.Regexp(`^(?:[A-Za-z][\w-]* +(?:token=)?|(?i:bearer)$)`)
	knownScheme = lazy.Regexp(`(?i)^(?:bearer|basic) |^(?:Token|JWT) \w+_`)
	responseTag = lazy.Regexp(`\{%\s*response\s+['"](\w+)['"]\s*,\s*['"]([^'"]*)['"]\s*(?:,\s*['"]([^'"]*)['"])?`)
)

// traced follows a token through the variables.
func traced(sent tree.Carrier, variables tree.Scope) credential {
	c := credential{Carrier: sent}
	const maxSteps = 5
	text := strings.TrimSpace(c.Token)
	c.Token = text
	for range maxSteps {
		prefix := scheme().FindString(text)
		if prefix != "" && c.Header != "" && (knownScheme().MatchString(text) || !tree.IsPlaceholder(text)) {
			text = text[len(prefix):]
			if c.Prefix, c.Token = prefix, text; text == "" {
				c.Prefix += " "
			}
		}
		if tag := responseTag().FindStringSubmatch(text); tag != nil {
			c.replyOf, c.replyPath = tag[2], replyPath(tag[1], tag[3])
			break
		}
		before, reference, _, found := tree.CutReference(text)
		if !found || before != "" {
			break
		}
		c.variables = append(c.variables, tree.VariableName(reference))
		text = strings.TrimSpace(variables.Find(strings.TrimSpace(reference)).Text)
	}
	return c
}

// replyPath reads the arguments of Insomnia's response tag, which wraps a filter as b64::…::46b.
func replyPath(attribute, filter string) string {
	if encoded, ok := strings.CutPrefix(filter, "b64::"); ok {
		encoded, _, _ = strings.Cut(encoded, "::")
		decoded, _ := base64.StdEncoding.DecodeString(encoded) // what does not decode names no path
		filter = string(decoded)
	}
	if attribute == "header" {
		return "header:" + filter
	}
	return script.JSONPath(filter)
}

func (c credential) place() string { return strings.ToLower(c.Header + "?" + c.Query) }

// isKey tells a key that is sent as it is from a token that some login issues.
func (c credential) isKey() bool {
	name := strings.ToLower(c.Header + c.Query)
	switch {
	case keyVariable().MatchString(c.Token), strings.HasSuffix(name, "key"):
		return true
	case name == "cookie":
		return !tokenName().MatchString(c.Prefix) && !sessionName().MatchString(strings.TrimSuffix(c.Prefix, "="))
	}
	return name != "authorization" && !strings.Contains(name, "token") && !strings.Contains(name, "jwt") && !c.namesToken()
}

// namesToken reports whether the token is a variable that is called one.
func (c credential) namesToken() bool {
	return len(c.variables) > 0 && tokenVariable().MatchString(c.variables[0]) && !notTokenName().MatchString(c.variables[0])
}

// where is the place of the token in words.
func (c credential) where() string {
	if c.Query != "" {
		return "the query parameter " + tree.Shorten(c.Query, 40)
	}
	return "the header " + tree.Shorten(c.Header, 40)
}

// carriers lists where a call sends credentials. isKept knows the variables that hold a part of some reply.
func (c call) carriers(isKept func(variable string) bool) []credential {
	var all []credential
	if c.auth.Kind == tree.TokenKind && c.auth.Carrier.Header+c.auth.Carrier.Query != "" {
		all = append(all, traced(c.auth.Carrier, c.scope))
	}
	consider := func(sent tree.Carrier) {
		name := sent.Header + sent.Query
		if !secretname.Is(name) && !strings.Contains(sent.Token, "{") {
			return
		}
		found := traced(sent, c.scope)
		isCredential := secretname.Is(name) && credentialName().MatchString(name)
		isFromReply := found.replyOf != "" || slices.ContainsFunc(found.variables, isKept)
		isSession := isFromReply && (sessionName().MatchString(name) || found.namesToken()) || found.Header != "" && found.namesToken()
		isPassword := strings.EqualFold(found.Prefix, "Basic ") && !slices.ContainsFunc(found.variables, tokenName().MatchString)
		if (isCredential || isSession) && !isPassword && !notCredentialName().MatchString(name) {
			all = append(all, found)
		}
	}
	for _, h := range c.headers {
		if !strings.EqualFold(h.Name, "Cookie") {
			consider(tree.Carrier{Header: h.Name, Token: h.Value})
		}
	}
	for _, f := range c.parts.query.Fields {
		// A plain "token" is also what a link to reset a password has.
		if queryCredentialName().MatchString(f.Name) || plainTokenName().MatchString(f.Name) && c.parts.purpose == unsaid {
			consider(tree.Carrier{Query: f.Name, Token: f.Value})
		}
	}
	return all
}

var (
	credentialName      = lazy.Regexp(`(?i)authorization$|token$|jwt$|key$`)
	notCredentialName   = lazy.Regexp(`(?i)csrf|xsrf|postman|refresh|proxy|page|next|device|captcha|cache|partition|websocket`)
	keyVariable         = lazy.Regexp(`(?i)^\{\{[\w .-]*api[_-]?key *\}\}$`)
	tokenVariable       = lazy.Regexp(`(?i)(?:token|jwt)$`)
	plainTokenName      = lazy.Regexp(`(?i)^(?:token|auth|ticket|_?sid|session[_-]?id)$`)
	sessionName         = lazy.Regexp(`(?i)auth|session|ticket|sid$`)
	queryCredentialName = lazy.Regexp(`(?i)^(?:api[_-]?key|api[_-]?token|access[_-]?token|auth[_-]?token|subscription-key)$`)
)
