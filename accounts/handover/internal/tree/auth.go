package tree

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// A Carrier is the header or query parameter in which a request sends a token or a key.
type Carrier struct {
	Header, Query string // one of the two
	Prefix        string // before the token, with its space
	Token         string // as written
}

// Placement returns the settings that put a token where c has it.
func (c Carrier) Placement() flows.Settings {
	if c.Query != "" {
		return flows.Settings{"token_query": c.Query}
	}
	if c.Header == "" || strings.EqualFold(c.Header, "Authorization") && strings.EqualFold(c.Prefix, "Bearer ") {
		return flows.Settings{}
	}
	return flows.Settings{"token_header": c.Header + ": " + c.Prefix + "{token}"}
}

// The kinds of auth that a login request may have too.
const (
	TokenKind = "apikey"
	BasicKind = "basic"
)

// An Auth is a way to log in, in TokenTray's keys but with its {{variables}} still in it.
type Auth struct {
	Kind     string // a provider's name, another kind's, or "" for none
	Disabled bool
	IsScheme bool // the API declares it as a way of its own, so it is no leftover of another
	Settings flows.Settings
	Params   []Param
	Remarks  []string // where TokenTray will act differently
	Assumed  []string // what the format leaves open
	Carrier  Carrier  // of a [TokenKind]
}

// IsOAuth reports whether a is OAuth 1 or 2.
func (a *Auth) IsOAuth() bool { return a.Kind == "oauth1" || a.Kind == "oauth2" }

// SendTokenInQuery has API requests carry the token under name, or else as access_token.
func (a *Auth) SendTokenInQuery(name string) {
	a.Settings["token_header"], a.Settings["token_query"] = "", cmp.Or(name, "access_token")
}

// NoteOwnRefresh adds a remark if the file refreshes otherwise than it logs in.
func (a *Auth) NoteOwnRefresh(address string, hasParams bool) {
	if hasParams || address != "" && address != a.Settings["token_url"] {
		a.Remarks = append(a.Remarks, "its own refresh URL or parameters are left out: TokenTray refreshes as it logs in, at token_url")
	}
}

// A Param is an extra parameter or header of a login.
type Param struct {
	Setting      string // a list of parameters or of headers, or an address for its query
	Name, Value  string
	Marked       bool // the value is ours, and names the setting that it comes from
	RenamesGrant bool // it is the grant_type of a vendor's own grant
}
