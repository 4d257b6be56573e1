package flows

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// A Field declares one setting.
type Field struct {
	Key     string
	Label   string // in the vendor's words
	Help    string
	Type    Type
	Choices []string          // for [Choice]; the first is the default
	Titles  map[string]string // of the choices that need one; see [Field.Title]
	Marks   []string          // such as {token}: placeholders that are meant, and are filled in at each use
	Default string
	When    Condition
	OnWhen  Condition // when a [Switch] that is not set is on; never, if this is zero

	Required bool
	Unless   Condition // when a required field may be empty after all; see [Field.Needed]
	Advanced bool      // folded away in the editor
	Group    Group     // the heading that an advanced field is folded under
	Binds    bool      // names a server, client or user: a login does not outlive a change to it

	AllowsQuery bool // a [BaseURL] may end in a query
}

// A Group is a heading for advanced fields.
type Group string

// The groups of advanced fields.
const (
	AddressGroup  Group = "Addresses"
	ClientGroup   Group = "Client authentication"
	LoginGroup    Group = "Login"
	RequestGroup  Group = "Token request"
	ReplyGroup    Group = "Token reply"
	SigningGroup  Group = "Signing"
	APIGroup      Group = "API requests"
	GatewayGroup  Group = "Local address"
	ReceiverGroup Group = "Receiver"
	NetworkGroup  Group = "Network and certificates"
)

// Groups lists the groups in the order in which a form shows them.
func Groups() []Group {
	return []Group{AddressGroup, ClientGroup, LoginGroup, RequestGroup, ReplyGroup, SigningGroup, APIGroup, GatewayGroup, ReceiverGroup, NetworkGroup}
}

// Folded returns fields as the advanced ones of a group.
func Folded(group Group, fields ...Field) []Field {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].Advanced, fields[i].Group = true, group
	}
	return fields
}

// A Type says how a field's text is cleaned, checked, stored and edited.
type Type string

// The types of field.
const (
	Text       Type = "text"
	Number     Type = "number"      // digits only
	Choice     Type = "choice"      // one of Choices
	Switch     Type = "switch"      // true or false
	URL        Type = "url"         // an endpoint, kept as typed
	BaseURL    Type = "base_url"    // an address that paths are added to
	Path       Type = "path"        // the path part of a URL
	Redirect   Type = "redirect"    // where the browser returns
	Proxy      Type = "proxy"       // system, none, or an address that may have a user name
	Words      Type = "words"       // a list of scopes
	Origins    Type = "origins"     // a list of servers
	Pages      Type = "pages"       // a list of web pages' origins, which are sent nothing
	Statuses   Type = "statuses"    // a list of HTTP statuses
	Params     Type = "params"      // a list of name=value
	Header     Type = "header"      // Name: value
	Headers    Type = "headers"     // a list of Name: value
	Template   Type = "template"    // text with Marks, perhaps on several lines
	Duration   Type = "duration"    // such as 90m
	Date       Type = "date"        // such as 2030-12-31
	File       Type = "file"        // a path on this computer
	Command    Type = "command"     // a program on this computer, with arguments
	Document   Type = "document"    // free text, kept to the byte
	Secret     Type = "secret"      // pasted, so trimmed
	Password   Type = "password"    // typed, so it loses only line ends
	PrivateKey Type = "private_key" // PEM or JWK, on several lines

	Fingerprints Type = "fingerprints" // a list of certificates' SHA-256 fingerprints
)

// IsSecret reports whether values of this type belong in the vault.
func (t Type) IsSecret() bool { return t == Secret || t == Password || t == PrivateKey }

// IsList reports whether values of this type have items; see [Settings.List].
func (t Type) IsList() bool {
	return t == Words || t == Origins || t == Pages || t == Statuses || t == Params || t == Headers || t == Fingerprints
}

// IsAddress reports whether values of this type name servers that are sent credentials.
func (t Type) IsAddress() bool { return t == URL || t == BaseURL || t == Origins }

// IsLocal reports whether values of this type make TokenTray read, run or trust something on this computer.
// An import needs consent for them.
func (t Type) IsLocal() bool { return t == File || t == Command || t == Fingerprints }

// A Condition limits a field to accounts where another setting has one of some values.
// The zero Condition always holds.
type Condition struct {
	Key    string
	Values []string
	Else   *Condition // another way to meet it
}

// When returns the condition that key has one of values.
func When(key string, values ...string) Condition { return Condition{Key: key, Values: values} }

// Or returns the condition that c holds, or key has one of values.
func (c Condition) Or(key string, values ...string) Condition {
	return Condition{Key: key, Values: values, Else: &c}
}

// Holds reports whether the condition is met by settings whose defaults are filled in.
func (c Condition) Holds(s Settings) bool {
	return c.Key == "" || slices.Contains(c.Values, s[c.Key]) || c.Else != nil && c.Else.Holds(s)
}

func (c Condition) String() string {
	if c.Key == "" {
		return ""
	}
	text := c.Key + " is " + strings.Join(c.Values, " or ")
	if c.Else != nil {
		return c.Else.String() + ", or " + text
	}
	return text
}

// Needed reports whether the field must be filled in, given settings whose defaults are.
func (f Field) Needed(s Settings) bool {
	return f.Required && f.When.Holds(s) && (f.Unless.Key == "" || !f.Unless.Holds(s))
}

// Title is what a form calls one of the field's choices.
func (f Field) Title(choice string) string { return cmp.Or(f.Titles[choice], choice) }

// WithoutMarks returns text without the field's own placeholders, so that any other stands out.
func (f Field) WithoutMarks(text string) string {
	for _, mark := range f.Marks {
		text = strings.ReplaceAll(text, mark, "x")
	}
	for _, name := range placeholder.Parse(text).Names() { // a mark such as {reply:PATH} stands for any argument
		kind, _, _ := strings.Cut(name, ":")
		if slices.ContainsFunc(f.Marks, func(mark string) bool { return strings.HasPrefix(mark, "{"+kind+":") }) {
			text = strings.ReplaceAll(text, "{"+name+"}", "x")
		}
	}
	return text
}

// Fallback is the value that the field has when it is not set.
func (f Field) Fallback() string {
	if f.Type == Choice {
		return f.Choices[0]
	}
	return f.Default
}

// DefaultRedirect is where the browser returns unless an account says otherwise.
const DefaultRedirect = "http://127.0.0.1:47219/callback"

// OutOfBand is the redirect_uri with which an OAuth 1 server shows the verifier to be typed in.
const OutOfBand = "oob"

// BrowserFields are the settings of a login that goes through the browser.
func BrowserFields(when Condition) []Field {
	return []Field{
		{
			Key: "redirect_uri", Label: "Redirect URI", Type: Redirect, Default: DefaultRedirect, When: when,
			Help: "Register exactly this with the provider. A web or mobile app's own address works too, in a separate window.",
		},
		{
			Key: "browser", Label: "Browser command", Type: Command, Advanced: true, Group: LoginGroup, When: when,
			Help: "Enter separate for a window where nobody is logged in and any redirect URI works. Or a command, such as: firefox -P work",
		},
	}
}

// Fields returns the settings of every account around a provider's own.
func Fields(own ...[]Field) []Field {
	extraMarks := []string{"{client_id}", "{client_secret}", "{token}"}
	return slices.Concat(
		[]Field{
			{Key: "label", Label: "Label", Type: Text, Help: "What the account is called in the window and the tray."},
			{
				Key: "group", Label: "Group", Type: Text, Advanced: true,
				Help: "The heading that the account is listed under. By default that is its preset's title, or else its provider's.",
			},
			{
				Key: "preset", Label: "Preset", Type: Text, Advanced: true,
				Help: "The service whose heading, mark and short form the account has, such as keycloak. It does not change the login.",
			},
			{
				Key: "production", Label: "Mark as production", Type: Switch, Advanced: true,
				Help: "Shows the word Production wherever the account is listed, and when its token is copied.",
			},
		},
		slices.Concat(own...),
		[]Field{
			{
				Key: "api_url", Label: "API address", Type: BaseURL, Advanced: true, Group: APIGroup,
				Help: "Requests whose URL starts with / go here.",
			},
			{
				Key: "check_url", Label: "Check URL", Type: URL, Advanced: true, Group: APIGroup,
				Help: "A harmless GET that shows whether the login works. Replaces the provider's own check.",
			},
			{
				Key: "api_headers", Label: "Extra API headers", Type: Headers, Advanced: true, Group: APIGroup, Marks: extraMarks,
				Help: "Sent with every API request and check, as Name: value. {client_id}, {client_secret} and {token} are filled in.",
			},
			{
				Key: "api_query", Label: "Extra query parameters", Type: Params, Advanced: true, Group: APIGroup, Marks: extraMarks,
				Help: "Added to the URL of every API request and check, as name=value. Filled in like the extra headers.",
			},
			{
				Key: "expired_status", Label: "Statuses for an expired token", Type: Statuses, Advanced: true, Group: APIGroup,
				Help: "What the API answers besides 401 when the token has expired, such as 403. The request is then sent again with a new one.",
			},
			{
				Key: "proxy", Label: "Proxy", Type: Proxy, Default: SystemProxy, Advanced: true, Group: NetworkGroup,
				Help: "system, none, or an address such as http://proxy.example.com:8080, with USER@ before the host if it wants a login.",
			},
			{
				Key: "proxy_password", Label: "Proxy password", Type: Password, Advanced: true, Group: NetworkGroup,
				Help: "For the user in the proxy's address.",
			},
			{
				Key: "gateway", Label: "Serve a local address", Type: Switch, Advanced: true, Group: GatewayGroup,
				Help: "What is sent to it is signed and passed on to the API, while TokenTray or tokenctl watch runs.",
			},
			{
				Key: "gateway_own_port", Label: "Port for an address without a key", Type: Number, Advanced: true, Group: GatewayGroup,
				Help: "Makes the local address http://127.0.0.1:PORT, for tools that drop its path. Only your own programs are served.",
			},
			{
				Key: "gateway_rewrite_links", Label: "Make links in JSON replies local", Type: Switch, Advanced: true, Group: GatewayGroup,
				Help: "A link into the API, such as that to the next page, then leads through the local address. For replies up to 8 MiB.",
			},
			{
				Key: "gateway_origins", Label: "Allowed web pages", Type: Pages, Advanced: true, Group: GatewayGroup,
				Help: "The origins that may use the local address from a browser, such as http://localhost:8080 for Swagger UI.",
			},
			{
				Key: "gateway_read_only", Label: "Allow only GET and HEAD", Type: Switch, Advanced: true, Group: GatewayGroup,
				Help: "The local address refuses every other method, and WebSockets.",
			},
			{
				Key: "ca_file", Label: "CA certificate file", Type: File, Advanced: true, Group: NetworkGroup,
				Help: "Certificates (PEM) to trust besides the system's, for a private authority or an inspecting proxy.",
			},
			{
				Key: "trusted_certificate", Label: "Trusted certificates", Type: Fingerprints, Advanced: true, Group: NetworkGroup,
				Help: "SHA-256 fingerprints. Exactly these certificates are accepted too, whatever their name, issuer or date.",
			},
			{
				Key: "client_cert_file", Label: "Client certificate file", Type: File, Advanced: true, Group: NetworkGroup,
				Help: "The certificate (PEM, .pfx or .p12) to present to servers that ask for one.",
			},
			{
				Key: "client_key_file", Label: "Client key file", Type: File, Advanced: true, Group: NetworkGroup,
				Help: "That certificate's key (PEM), unless it is in the same file.",
			},
			{
				Key: "client_key_password", Label: "Client key password", Type: Password, Advanced: true, Group: NetworkGroup,
				Help: "For a .pfx or .p12 file, or a key that is encrypted.",
			},
			{
				Key: "allow_http", Label: "Allow plain http", Type: Switch, Advanced: true, Group: NetworkGroup,
				Help: "Lets secrets be sent unencrypted to other computers. For test networks only.",
			},
		},
	)
}
