// Package webpage reads what a login needs from a web page. It makes one pass, and runs no scripts.
package webpage

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A Page is what was found in one.
type Page struct {
	Fields map[string]string // the first value under each name of an input or a meta tag
	Login  *Form             // the form that a login can fill in, if there is one
	// AsksForPassword is also true where the form is sent by a script, which a login cannot do.
	AsksForPassword bool

	Text  string // what a reader sees
	Alert string // the first text that is marked as an error
}

// A Form is posted with a password.
type Form struct {
	Action   string       // where to, as the page spells it
	User     string       // the name of that input; empty if the form asks only for the password
	Password string       // the name of that input
	Others   []flows.Pair // what a browser sends besides
	Code     string       // the name of an input that seems to be for a one-time code; it is among the others
	// HasScript is true if the form names no address and runs a script, which may send the password anywhere.
	HasScript bool
}

// Read never fails, just as a browser does not.
func Read(source string) Page {
	r := reader{page: Page{Fields: map[string]string{}}}
	tokens := html.NewTokenizer(strings.NewReader(source))
	for tokens.Next() != html.ErrorToken {
		switch token := tokens.Token(); token.Type {
		case html.StartTagToken, html.SelfClosingTagToken:
			r.open(tag(token))
		case html.EndTagToken:
			r.close(token.Data)
		case html.TextToken:
			r.see(token.Data)
		default:
		}
	}
	r.endForm()
	r.page.Text = strings.TrimSpace(r.text.String())
	return r.page
}

type tag html.Token

func (t tag) lookUp(name string) (value string, found bool) {
	i := slices.IndexFunc(t.Attr, func(a html.Attribute) bool { return a.Key == name })
	if i < 0 {
		return "", false
	}
	return t.Attr[i].Val, true
}

func (t tag) get(name string) string {
	value, _ := t.lookUp(name)
	return value
}

func (t tag) has(name string) bool {
	_, found := t.lookUp(name)
	return found
}

// kind is the type of an input or a button.
func (t tag) kind() string {
	if t.Data == "button" {
		return cmp.Or(strings.ToLower(t.get("type")), "submit")
	}
	return cmp.Or(strings.ToLower(t.get("type")), "text")
}

func (t tag) isAlert() bool {
	class := strings.ToLower(t.get("class"))
	return t.get("role") == "alert" || strings.Contains(class, "error") || strings.Contains(class, "danger")
}

var codeName = lazy.Regexp(`(?i)otp|[2m]fa|two.?factor|(^|pass|auth.?|verification.?)(code|token)$`)

func (t tag) isForCode() bool {
	isTyped := slices.Contains([]string{"text", "number", "tel"}, t.kind()) && t.get("value") == ""
	return isTyped && (t.get("autocomplete") == "one-time-code" || codeName().MatchString(t.get("name")))
}

type reader struct {
	page Page
	text strings.Builder

	form     tag    // the one that is open; the zero value outside any
	controls []tag  // since the last form began or ended
	unseen   bool   // inside a script or a style
	alert    string // the name of the open tag that marks an error
}

func (r *reader) open(t tag) {
	switch t.Data {
	case "script", "style":
		r.unseen = true
	case "form":
		r.endForm()
		r.form = t
	case "meta":
		r.note(t.get("name"), t.get("content"))
	case "input":
		r.note(t.get("name"), t.get("value"))
		r.controls = append(r.controls, t)
	case "button":
		r.controls = append(r.controls, t)
	case "div", "p", "span", "ul", "li":
		if t.isAlert() && r.alert == "" {
			r.alert = t.Data
		}
	}
}

func (r *reader) close(name string) {
	switch name {
	case "script", "style":
		r.unseen = false
	case "form":
		r.endForm()
	case r.alert:
		r.alert = ""
	}
}

func (r *reader) note(name, value string) {
	if name != "" && r.page.Fields[name] == "" {
		r.page.Fields[name] = value
	}
}

func (r *reader) see(text string) {
	text = strings.Join(strings.Fields(text), " ")
	if r.unseen || text == "" {
		return
	}
	r.text.WriteString(text + " ")
	if r.alert != "" && r.page.Alert == "" {
		r.page.Alert = text
	}
}

// endForm passes over a form with several passwords or a new one, which is for signing up or changing it.
func (r *reader) endForm() {
	form, controls := r.form, r.controls
	r.form, r.controls = tag{}, nil
	isPassword := func(t tag) bool { return t.kind() == "password" }
	at := slices.IndexFunc(controls, isPassword)
	if at < 0 || slices.ContainsFunc(controls[at+1:], isPassword) || controls[at].get("autocomplete") == "new-password" {
		return
	}
	r.page.AsksForPassword = true
	if r.page.Login == nil && strings.EqualFold(form.get("method"), "post") && controls[at].get("name") != "" {
		r.page.Login = loginForm(form, controls, at)
	}
}

// loginForm takes the last text input before the password for the user's.
func loginForm(form tag, controls []tag, password int) *Form {
	f := &Form{Action: strings.TrimSpace(form.get("action")), Password: controls[password].get("name")}
	f.HasScript = f.Action == "" && form.has("onsubmit")
	for _, t := range controls[:password] {
		if slices.Contains([]string{"text", "email", "tel"}, t.kind()) {
			f.User = cmp.Or(t.get("name"), f.User)
		}
	}
	var isPressed bool // Enter presses the first button
	for _, t := range controls {
		name, value := t.get("name"), t.get("value")
		isSent := name != "" && name != f.User && name != f.Password && !t.has("disabled")
		switch t.kind() {
		case "submit":
			isSent = isSent && !isPressed
			isPressed = true
		case "checkbox", "radio":
			isSent = isSent && t.has("checked")
			value = cmp.Or(value, "on")
		case "button", "reset", "image", "file":
			isSent = false
		}
		if isSent {
			f.Others = append(f.Others, flows.Pair{Name: name, Value: value})
		}
		if isSent && t.isForCode() {
			f.Code = name
		}
	}
	return f
}
