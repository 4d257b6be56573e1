package session

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// refreshPathNote is the key in a credential's memo of where its refresh token was found, if no setting said so.
const refreshPathNote = "refresh_token_path"

// usualPaths are tried when token_path is empty.
var usualPaths = []string{
	"access_token", "accessToken", "token", "jwt", "auth_token", "authToken",
	"data.access_token", "data.accessToken", "data.token",
}

func newReader(s flows.Settings) bearer.Reader {
	r, path := bearer.NewReader(s), s["token_path"]
	if path == "" {
		r.Token, path = usualPaths, "data.token"
		r.RefreshToken, r.ExpiresIn = append(r.RefreshToken, "data.refresh_token"), append(r.ExpiresIn, "data.expires_in")
	}
	r.RefreshToken = append(r.RefreshToken, bearer.Beside(path, "refreshToken")...)
	r.ExpiresIn = append(r.ExpiresIn, bearer.Beside(path, "expiresIn")...)
	return r
}

// readerFor looks for the token if the settings do not say where it is. The notice tells the user of a guess.
func (f flow) readerFor(a answer) (_ bearer.Reader, notice string) {
	usual := newReader(f.settings)
	if f.settings["token_path"] != "" || a.fields.String(usual.Token...) != "" {
		return usual, ""
	}
	readerAt := func(path string) bearer.Reader { return newReader(f.settings.With(flows.Settings{"token_path": path})) }
	if isJWT(a.plainValue()) { // that is no guess, whatever the headers have
		return readerAt(wholeBody), ""
	}
	sole, found := a.soleToken()
	if !found || f.keepsCookies() && !isJWT(sole.value) { // beside cookies, a wrong guess could only do harm
		return usual, ""
	}
	place := "“" + sole.path + "” in the reply"
	if sole.path == wholeBody {
		place = "the whole reply, whose path is “.”,"
	}
	return readerAt(sole.path), "TokenTray took " + place + " for the token; set token_path to confirm or correct that"
}

// read returns what there is of a credential in the answer to a login or a refresh. It is not vetted.
func (f flow) read(a answer) flows.Credential {
	reader, guess := f.readerFor(a)
	c := reader.Read(a.Reply, a.fieldsWith(append(reader.Paths(), reader.API)), a.asked)
	var refreshPath string
	if c.RefreshToken == "" && f.settings["refresh_url"] != "" {
		refreshPath = a.soleRefreshToken()
		c.RefreshToken = a.at(refreshPath)
	}
	for _, key := range laterKeys {
		c.Values = flows.Settings(c.Values).With(flows.Settings(a.values(f.received[key])))
	}

	known := append(reader.Paths(), refreshPath)
	c.Memo = bearer.Extras(a.fields, known...)
	for name := range c.Values { // Extras masks only what looks secret
		if path, isField := strings.CutPrefix(name, "reply:"); isField && c.Memo[path] != "" {
			c.Memo[path] = flows.Masked
		}
	}
	if refreshPath != "" {
		c = c.Noting(refreshPathNote, refreshPath)
	}
	c = f.readCookies(a, c)

	notices := []string{guess, reader.Notice(c)}
	if problem := f.vetValues(c.Values, laterKeys...); problem != nil {
		notices = append(notices, problem.Cause+"; correct it")
	}
	if f.settings["refresh_url"] != "" && c.RefreshToken == "" {
		notices = append(notices, "the reply has no refresh token, so the login is repeated in place of a refresh; set refresh_token_path")
	}
	c.Identity.Notice = joinNotices(notices...)
	return c
}

func joinNotices(notices ...string) string {
	notices = slices.DeleteFunc(notices, func(notice string) bool { return notice == "" })
	for i := 1; i < len(notices); i++ {
		notices[i] = "also, " + notices[i]
	}
	return strings.Join(notices, "; ")
}

// secretsIn lists what is or may be secret in an answer, whether or not it is kept.
func (f flow) secretsIn(a answer) []string {
	secrets := f.read(a).Secrets()
	secrets = slices.AppendSeq(secrets, maps.Values(a.values(f.received["login_body"], f.received["login_headers"])))
	for _, cookie := range a.cookies {
		secrets = append(secrets, cookie.Value)
	}
	for _, c := range a.candidates() {
		secrets = append(secrets, c.value)
	}
	for _, values := range []map[string]string{a.leaves, a.page.Fields} {
		for _, value := range values {
			if isOpaque(value) && !hasFailureWords(value) {
				secrets = append(secrets, value)
			}
		}
	}
	return secrets
}

// misdirected returns the failure of a request that the server did not take for a login at all.
func misdirected(reply flows.Reply, urlKey string) *flows.Error {
	next, ok := map[int]string{
		http.StatusNotFound:             "check " + urlKey,
		http.StatusMethodNotAllowed:     "check " + urlKey + " and login_method",
		http.StatusUnsupportedMediaType: "try another login_format",
	}[reply.Status]
	if !ok {
		return nil
	}
	return flows.Failed.New(reply.Host+" answered "+reply.StatusLine(), next)
}

// formRefusals are the statuses besides 200 with which servers show their login form again.
var formRefusals = []int{http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusUnprocessableEntity}

// loginFailure explains an answer to the login that gives no credential. Of c, only the memo counts.
func (f flow) loginFailure(a answer, c flows.Credential, hasPerson bool) *flows.Error {
	expectsPages := f.takesCookies() || f.settings["prepare_url"] != "" // elsewhere, a page may be a network's portal
	var doubt *flows.Error
	if a.isSuccess() || a.page.AsksForPassword && slices.Contains(formRefusals, a.Status) {
		doubt = f.doubt(a, c)
	}
	interference := flows.AsError(a.Interference())
	switch {
	case doubt != nil && (expectsPages || a.isRedirect() && f.leadsBack(a, c)):
		return doubt
	case doubt == nil && a.isSuccess() && a.unreadable == nil && (hasPerson || interference == nil):
		if choice := f.choice(a); choice != nil {
			return choice
		}
	}

	isRefusingPage := expectsPages && a.IsPage() && a.Status == http.StatusForbidden
	switch {
	case a.OK() && a.unreadable != nil:
		return a.unreadable
	case a.OK() && f.wantsOnlyCookies():
		return flows.Failed.New("the reply from "+a.Host+" sets no session cookie for the API", "check the credentials, login_url and api_url")
	case interference != nil && !isRefusingPage:
		return interference
	}
	if err := misdirected(a.Reply, "login_url"); err != nil {
		return err.Saying(a.Complaint())
	}
	return noToken(a, doubt != nil)
}

func noToken(a answer, saysFailure bool) *flows.Error {
	switch {
	case a.IsPage():
		return flows.Failed.New(a.Host+" answered "+a.StatusLine()+" with a web page", "check login_url and the credentials").
			Saying(cmp.Or(a.page.Alert, a.Complaint()))
	case !a.OK():
		return flows.LoginNeeded.New(a.Host+" refused the login", "check the credentials and login_body, then log in again").
			Saying(a.Complaint())
	}
	err := bearer.NoToken(a.Reply, a.fields)
	err.Kind, err.Next = flows.Failed, "check the credentials, and that token_path says where the token is"
	if complaint := a.fields.Complaint(); complaint != "" {
		err.Said = complaint + "; " + err.Said
	}
	if saysFailure {
		err.Cause = a.Host + " refused the login"
	}
	if saysFailure || bearer.IsProse(a.Reply) {
		err.Next = "check the credentials and login_body"
	}
	return err
}

// choice offers the parts of an answer that may be the credential. It is nil if there are none.
func (f flow) choice(a answer) *flows.Error {
	const mostPaths, longestName = 3, 80
	problem := flows.Failed.New("the reply from "+a.Host+" has no access token that TokenTray can be sure of", "")
	var parts, remedies []string
	for i, c := range a.candidates() {
		parts = append(parts, plain.Clip(c.path, longestName)+" = "+flows.Masked)
		if i < mostPaths && len(c.path) <= longestName {
			problem.Suggesting("token_path", c.path)
		}
	}
	if parts != nil {
		problem.Field = "token_path"
		remedies = append(remedies, "set token_path to the one that is the token")
	}
	if names := a.newCookies().Names(); len(names) > 0 && !f.takesCookies() {
		for _, name := range names {
			parts = append(parts, "the cookie "+plain.Clip(name, longestName)+" = "+flows.Masked)
		}
		changes := flows.Settings{"cookies": "true"}
		if f.settings["token_path"] != "" {
			changes["token_path"] = ""
		}
		problem.SuggestingAll("cookies", changes)
		problem.Field = cmp.Or(problem.Field, "cookies")
		remedies = append(remedies, "set cookies=true to log in with the cookies")
	}
	if parts == nil {
		return nil
	}
	problem.Next = strings.Join(remedies, ", or ")
	return problem.Saying(strings.TrimPrefix(a.fields.Complaint()+"; ", "; ") + "it has: " + strings.Join(parts, ", "))
}
