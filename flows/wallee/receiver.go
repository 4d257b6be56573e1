package wallee

import (
	"crypto/sha256"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/loopback"
)

// rememberedInvocations is how many bodies back a repeat is still recognised.
const rememberedInvocations = 1000

// A receiver tells messages apart by their content, so every URL of a web app may point at it. It
// does not look at Host, which behind a tunnel is the tunnel's.
type receiver struct {
	webApp
	owner flows.Owner

	mu   sync.Mutex
	seen [][sha256.Size]byte
}

func (a webApp) Receive(owner flows.Owner) http.Handler { return &receiver{webApp: a, owner: owner} }

func (r *receiver) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	body, err := io.ReadAll(req.Body)
	switch {
	case err != nil:
		http.Error(w, "the body is cut short or larger than the limit of 1 MiB", http.StatusRequestEntityTooLarge)
		return
	case req.Header.Get("X-Mac-Value")+req.Header.Get("X-Timestamp") != "":
		err = r.invocation(req.Header, body)
	case req.Method == http.MethodPost:
		err = r.notification(body)
	case req.Method == http.MethodGet && req.URL.RawQuery != "":
		err = r.redirect(w, req)
	default:
		http.NotFound(w, req)
		return
	}
	if err != nil {
		r.owner.Report("Refused a request: "+flows.AsError(err).What(), flows.AsError(err).Detail)
		loopback.FailurePage("The request was refused", err).Write(w, http.StatusForbidden)
	}
}

// invocation knows a repeat by its body, since wallee signs each attempt anew.
func (r *receiver) invocation(header http.Header, body []byte) error {
	m, err := r.verifyInvocation(header.Get("X-Timestamp"), header.Get("X-Mac-Value"), string(body))
	if err != nil {
		return err
	}
	sum := sha256.Sum256(body)
	r.mu.Lock()
	repeat := slices.Contains(r.seen, sum)
	if !repeat {
		r.seen = append(r.seen[max(len(r.seen)+1-rememberedInvocations, 0):], sum)
	}
	r.mu.Unlock()
	title := "Verified a remote invocation"
	if repeat {
		title += " (a repeat)"
	}
	if m.otherCase {
		title += "; its " + otherCaseNote
	}
	r.owner.Report(title, string(body))
	if r.notifiedSpace(body) == r.settings["space_id"] { // a notification is no less one for being signed
		return r.notification(body)
	}
	return nil
}

// notifiedSpace is the space that body is about, or "" if it is not a notification for this app.
func (r *receiver) notifiedSpace(body []byte) string {
	// The vendor's own sample has a comma before its closing brace.
	text := strings.TrimRight(strings.TrimSuffix(strings.TrimSpace(string(body)), "}"), ", \t\r\n") + "}"
	fields, _ := flows.ParseObject([]byte(text))
	if fields.String("client_id") != r.settings["client_id"] {
		return ""
	}
	return fields.String("space_id")
}

// notification need not be signed and does not say what changed, so all it can do is make us ask the API.
func (r *receiver) notification(body []byte) error {
	space := r.notifiedSpace(body)
	if space == "" {
		return flows.Failed.New("it is neither signed nor a notification for this app", "check the URLs in the web app's configuration")
	}
	if space != r.settings["space_id"] { // answered with 200 all the same, or wallee would keep sending it
		r.owner.Report("Ignored a notification for another space", string(body))
		return nil
	}
	r.owner.Report("Received a notification; checking the installation", string(body))
	r.owner.Recheck()
	return nil
}

func (r *receiver) redirect(w http.ResponseWriter, req *http.Request) error {
	params := flows.ParseCallback(req.URL.RawQuery)
	if flows.Declined(params) != nil { // unsigned, but the login takes it only with its own state
		return r.owner.FinishLogin(req.Context(), req.URL.RequestURI())
	}
	k, err := redirectKind(params)
	if err != nil {
		return err
	}
	m, err := r.verifyRedirect(k, params)
	if err != nil {
		return err
	}
	r.owner.Report("Verified the "+k.title+" for space "+m.space, "")
	switch k.name {
	case installKind.name:
		if !r.installs() {
			return flows.Failed.New("this account does not install the app", "set its method to install")
		}
		page, err := r.owner.StartLogin(flows.Settings{"space_id": m.space})
		if err != nil {
			return err
		}
		http.Redirect(w, req, page, http.StatusSeeOther)
	case configureKind.name:
		r.owner.Reveal()
		r.configurePage(m).Write(w, http.StatusOK)
	default: // the tunnel's address is the redirect_uri too
		if err := r.owner.FinishLogin(req.Context(), req.URL.RequestURI()); err != nil {
			return err
		}
		page := loopback.OutcomePage(nil)
		page.Links = linkBack(m, "Back to wallee", "success", "The app is installed.")
		page.Write(w, http.StatusOK)
	}
	return nil
}

func (r *receiver) configurePage(m message) loopback.Page {
	text := "Web app " + r.settings["client_id"] + " is set up for space " + r.settings["space_id"] + "."
	if m.space != r.settings["space_id"] {
		text += " This request is for space " + m.space + "."
	}
	return loopback.Page{
		Title: strings.TrimSpace("Configure " + r.settings["label"]), Text: text,
		Links: slices.Concat(
			linkBack(m, "Back to wallee, reporting success", "success", "The configuration is complete."),
			linkBack(m, "Back to wallee, reporting a failure", "failure", "The configuration was not completed."),
		),
	}
}

func linkBack(m message, text, kind, note string) []flows.Pair {
	if m.returnURL == "" {
		return nil
	}
	return []flows.Pair{{Name: text, Value: wayBack(m.returnURL, kind, note)}}
}
