package session

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/otp"
	"github.com/tokentray/tokentray/flows/session/internal/webpage"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

var passwordChallenge = lazy.Regexp(`(?i)^(basic|digest)\b`)

// advising names the way out of a failed login that even the right password may have met.
func (f flow) advising(problem *flows.Error, call loginCall, a answer) *flows.Error {
	const ifRight = "check the user name and the password; if they are right, "
	s, form := f.settings, call.before.page.Login
	isGuessed := s["login_body"] == "" && s["login_headers"] == "" && !call.isForm
	isNotUnderstood := a.Status == http.StatusUnprocessableEntity || a.Status == http.StatusBadRequest && len(a.fields) == 0
	switch {
	case problem.Kind == flows.Passing, !call.uses("password"):
	case call.isForm && form.Code != "":
		problem.Next = ifRight + "the form may want a one-time code in “" + form.Code + "”: set login_body to send " + otp.Mark + " there"
		return problem.SuggestingAll("login_body", f.settingsForCode(call))
	case call.isForm && form.HasScript:
		problem.Next = ifRight + "the page logs in with a script: set login_url to the call that your browser's network tab shows"
	case isGuessed && len(a.fields) == 0 && passwordChallenge().MatchString(a.Header.Get("WWW-Authenticate")):
		problem.Next = "this server wants the password with every request, so add an account of the kind “Basic or Digest”"
	case isGuessed && formatOf(s) == jsonFormat && isNotUnderstood:
		problem.Next = "check the credentials and login_body; if the server does not take JSON, set login_format=form"
		return problem.Suggesting("login_format", formFormat)
	}
	return problem
}

// settingsForCode spell out the call's form, with a one-time code in it.
func (f flow) settingsForCode(call loginCall) flows.Settings {
	form := *call.before.page.Login
	members := []flows.Pair{{Name: form.Code, Value: otp.Mark}}
	for _, other := range form.Others {
		switch {
		case other.Name == form.Code:
		case other.Value != "" && call.before.page.Fields[other.Name] == other.Value: // it may differ at each visit
			members = append(members, flows.Pair{Name: other.Name, Value: "{field:" + other.Name + "}"})
		default:
			members = append(members, flows.Pair{Name: other.Name, Value: url.QueryEscape(other.Value)})
		}
	}
	form.Others = nil
	changes := flows.Settings{
		"login_url":    withoutQueryOfVisit(call.settings["login_url"]),
		"login_format": formFormat,
		"login_body":   templateFor(formFormat, members...) + "&" + formTemplate(&form),
	}
	for _, key := range []string{"prepare_url", "cookies", "api_headers"} { // those of a survey are stored only with a login
		if value := strings.TrimSpace(f.settings[key]); value != "" && !strings.Contains(value, "\n") {
			changes[key] = value
		}
	}
	return changes
}

// Advise implements [flows.Adviser].
func (f flow) Advise(refusal flows.Reply) string {
	if !f.takesCookies() {
		return f.placement.Advise(refusal)
	}
	said := refusal.Complaint()
	if refusal.IsPage() {
		said += " " + webpage.Read(textfile.Decode(refusal.Body)).Text
	}
	isAboutCSRF := csrfWord().MatchString(plain.Clip(said, 300))
	mayHaveEnded := !slices.Contains(f.env.ExpiredStatuses, refusal.Status)
	switch {
	case isAboutCSRF && !csrfWord().MatchString(f.settings["api_headers"]):
		return "the server wants its CSRF value: set api_headers to " + usualCSRFHeader + ":{cookie:NAME}, " +
			"or to " + usualCSRFHeader + ":{field:NAME} for an input of the login page"
	case isAboutCSRF && mayHaveEnded:
		return "the CSRF value was refused, so the session may have ended: log in again, or set expired_status to " +
			strconv.Itoa(refusal.Status) + " to have that done for you"
	case refusal.Status == http.StatusForbidden && mayHaveEnded:
		return "see the reply for its reason; if that is how this server ends a session, set expired_status to 403"
	}
	return ""
}
