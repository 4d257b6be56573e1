package infer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// takeParams adds the parameters that apply under the chosen grant and are fit for a settings file.
func (d *draft) takeParams(params []tree.Param, chosen flows.Settings) {
	const maxParams = 100
	if len(params) > maxParams {
		params, d.remarks = params[:maxParams], append(d.remarks, fmt.Sprintf("only the first %d extra parameters are read", maxParams))
	}
	lists := map[string][]string{}
	for _, p := range params {
		f, unknown := d.provider.Field(p.Setting)
		if unknown == nil && !f.When.Holds(chosen) || strings.TrimSpace(p.Name) == "" {
			continue
		}
		name, text, err := d.expandParam(p, f)
		switch {
		case unknown != nil:
			d.leaveOut(p.Name+"="+p.Value, fmt.Sprintf("the header %s is left out: a browser cannot be made to send it",
				tree.Shorten(p.Name, 40)))
		case err != nil:
			d.leaveOut(p.Name+"="+p.Value, fmt.Sprintf("the extra %s %s is left out: %v",
				either(f.Type == flows.Headers, "header", "parameter"), tree.Shorten(p.Name, 40), err))
		case f.Type == flows.URL:
			if address := d.written(f.Key); address != "" {
				d.put(f.Key, tree.WithQuery(address, []flows.Pair{{Name: name, Value: text}}))
			}
		default:
			if item := name + either(f.Type == flows.Headers, ": ", "=") + text + "\n"; !slices.Contains(lists[f.Key], item) {
				lists[f.Key] = append(lists[f.Key], item)
			}
		}
	}
	for key, items := range lists {
		d.put(key, strings.Join(items, ""))
	}
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (d *draft) expandParam(p tree.Param, f flows.Field) (name, text string, err error) {
	if name, err = d.expandPlain(p.Name); err != nil {
		return "", "", err
	}
	switch name = strings.TrimSpace(name); {
	case f.Type == flows.Headers && !httpguts.ValidHeaderFieldName(name):
		return "", "", errors.New("that is not a header's name")
	case p.Marked:
		return name, p.Value, nil
	case f.Type != flows.Headers && d.provider.Name == "oauth2" && oauth2.IsReserved(name) && !p.RenamesGrant:
		return "", "", errors.New("TokenTray sends that one itself")
	case !fitsSettingsFile(name, p.Value):
		return "", "", errLooksSecret()
	}
	if text, err = d.expandPlain(p.Value); err != nil {
		return "", "", err
	}
	switch text = strings.TrimSpace(text); {
	case tree.IsPlaceholder(text):
		text = blank.Variable(name)
	case d.isSecretValue(text):
		return "", "", errLooksSecret()
	case strings.ContainsFunc(name+text, plain.IsControl) || strings.Contains(name, "="):
		return "", "", errors.New("it is not a name and a value on one line")
	}
	if f.Key == "api_headers" && blank.In(text) { // a guess is not worth a question
		return "", "", errors.New("it has no value")
	}
	return name, text, nil
}

func errLooksSecret() error {
	return errors.New("it looks like a secret, and a settings file holds no secrets")
}

// withoutSecretQuery takes out of an address what some APIs have people put there, such as ?client_secret=.
func (d *draft) withoutSecretQuery(key, address string) string {
	address, query, _ := strings.Cut(address, "?")
	var kept []string
	for item := range strings.SplitSeq(query, "&") {
		for _, p := range flows.ParseQuery(item) {
			if secretname.Is(p.Name) || d.isSecretValue(p.Value) {
				d.remarks = append(d.remarks, fmt.Sprintf("a parameter in the query of %s is left out: %v", key, errLooksSecret()))
			} else {
				kept = append(kept, item)
			}
		}
	}
	if kept == nil {
		return address
	}
	return address + "?" + strings.Join(kept, "&")
}

// isSecretValue knows a JWT, and the account's own secrets under another name.
func (d *draft) isSecretValue(text string) bool {
	const shortest = 8 // a secret below this turns up inside ordinary words
	return flows.UnverifiedClaims(text) != nil || slices.ContainsFunc(d.provider.Fields, func(f flows.Field) bool {
		secret := d.settings[f.Key]
		return f.Type.IsSecret() && secret != "" && (text == secret || len(secret) >= shortest && strings.Contains(text, secret))
	})
}
