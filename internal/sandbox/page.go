package sandbox

import (
	"crypto/rand"
	_ "embed" // for the page
	"html/template"
	"net/http"
	"sync"
	"time"
)

const (
	decisionPath = "/sandbox/decision"
	// pageLifetime outlasts every client's patience, so theirs is what gets tested.
	pageLifetime = time.Hour
)

//go:embed page.html
var pageSource string

// The template is parsed on first use. sync.OnceValue would allocate at start-up.
var (
	pageOnce     sync.Once
	pageTemplate *template.Template
)

// A page is what the browser shows. Only the parts that are set appear.
type page struct {
	Vendor   string
	Title    string
	Message  string
	Client   string
	Scopes   []string
	UserCode string // of the device that is asking
	AskCode  bool   // shows a field for a device's code
	Verifier string
	Ticket   string // shows Allow and Deny
}

// A decision finishes a login once the person has answered.
type decision func(w http.ResponseWriter, allowed bool)

func (t *site) show(w http.ResponseWriter, status int, p page) {
	pageOnce.Do(func() { pageTemplate = template.Must(template.New("page").Parse(pageSource)) })
	p.Vendor = t.vendor
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
	w.WriteHeader(status)
	_ = pageTemplate.Execute(w, p) // Fails only when the client has gone.
}

// ask shows the login page and keeps decide for the answer.
func (t *site) ask(w http.ResponseWriter, p page, decide decision) {
	p.Title, p.Ticket = "Allow access?", rand.Text()
	t.consents.add(p.Ticket, decide, t.now(), pageLifetime)
	t.show(w, http.StatusOK, p)
}

// handlePage serves an endpoint that a person opens, so its refusals are pages.
func (t *site) handlePage(pattern string, serve endpoint) {
	t.mux.Handle(pattern, refuser(func(w http.ResponseWriter, _ *http.Request, no *refusal) {
		t.showRefusal(w, no)
	}).handle(serve))
}

func (t *site) showRefusal(w http.ResponseWriter, no *refusal) {
	t.show(w, no.status, page{Title: "This login cannot go on", Message: no.message})
}

func (t *site) showDenied(w http.ResponseWriter) {
	t.show(w, http.StatusOK, page{Title: "Access denied", Message: "Nothing was shared. You can close this page."})
}

func (t *site) onDecision(w http.ResponseWriter, r *http.Request) {
	form := formOf(r)
	decide, ok := t.consents.take(form.get("ticket"), t.now())
	if !ok {
		t.showRefusal(w, badRequest("invalid_request", "This page has expired or was already answered. Start the login again."))
		return
	}
	decide(w, form.get("decision") == "allow")
}
