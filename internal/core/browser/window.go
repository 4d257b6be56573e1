package browser

import (
	"context"
	"errors"
	"net/http"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"
)

const (
	startTimeout = time.Minute
	// closeTimeout is how long a browser gets to end in order.
	closeTimeout = 10 * time.Second
)

// quietFlags keep a new profile from asking questions, calling its maker and using the keyring.
var quietFlags = []string{
	"--no-first-run", "--no-default-browser-check", "--disable-search-engine-choice-screen", "--disable-default-apps",
	"--disable-background-networking", "--disable-component-update", "--disable-sync",
	"--password-store=basic", "--use-mock-keychain",
}

// A Window is a Chrome, Edge or Chromium that serves one login. Nobody is logged in there yet, and it stops
// before it goes to the redirect URI. It is steered through pipes, which no other process can open, and it
// ends when they close.
type Window struct {
	redirectURI string
	take        func(address string) (text string, isAnswer bool)

	profile  profile
	process  *exec.Cmd
	pipes    []*os.File // our ends
	devtools *devtools
	private  string // the ID of the browsing context that keeps its cookies in memory, if there is one

	pages     int // belongs to the goroutine that reads
	closed    chan struct{}
	setClosed func()
}

// OpenWindow shows page in a new Window, which the caller must close.
//
// Whenever the browser is about to go to redirectURI, take is given that address, with the fields of a posted
// form in its query. If take says that this is a provider's answer, the browser stays away and shows the text
// that take returns.
func OpenWindow(ctx context.Context, page, redirectURI string, take func(address string) (text string, isAnswer bool)) (*Window, error) {
	if err := vetPage(page); err != nil {
		return nil, err
	}
	program, err := findChromium(runtime.GOOS)
	if err != nil {
		return nil, err
	}
	RemoveLeftovers()
	w := &Window{redirectURI: redirectURI, take: take, closed: make(chan struct{})}
	w.setClosed = sync.OnceFunc(func() { close(w.closed) })
	if w.profile, err = newProfile(); err != nil {
		return nil, noWindow("the separate window's profile cannot be made", "check the folder for temporary files").Wrapping(err)
	}
	if err = w.start(program); err == nil {
		err = w.prepare(ctx, page)
	}
	if err == nil {
		return w, nil
	}
	w.Close()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	const next = "check that it starts, and that no company policy forbids its remote debugging"
	return nil, noWindow(program+" did not open a separate window", next).Wrapping(err)
}

func (w *Window) start(program string) error {
	theyRead, commands, err := os.Pipe()
	if err != nil {
		return err
	}
	defer theyRead.Close()
	w.pipes = append(w.pipes, commands)
	messages, theyWrite, err := os.Pipe()
	if err != nil {
		return err
	}
	defer theyWrite.Close()
	w.pipes = append(w.pipes, messages)

	process := detached(program, "--remote-debugging-pipe", "--user-data-dir="+w.profile.data(), "--no-startup-window")
	process.Args = append(process.Args, quietFlags...)
	if os.Geteuid() == 0 { // Chromium does not start as root without it
		process.Args = append(process.Args, "--no-sandbox")
	}
	if err := passPipes(process, theyRead, theyWrite); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	w.process, w.devtools = process, newDevtools(commands)
	go func() {
		defer w.setClosed()
		w.devtools.read(messages, w.onEvent)
	}()
	return nil
}

// prepare has the browser tell us where its pages go, and only then shows the first one.
func (w *Window) prepare(ctx context.Context, page string) error {
	ctx, stop := context.WithTimeoutCause(ctx, startTimeout, errors.New("it did not answer within a minute"))
	defer stop()
	patterns := []params{
		{"requestStage": "Request"},                              // of any kind, since a script's fetch follows redirects too
		{"requestStage": "Response", "resourceType": "Document"}, // a redirect to an app's own scheme makes no request
	}
	if _, err := w.devtools.call(ctx, "Fetch.enable", params{"patterns": patterns}); err != nil {
		return err
	}
	everyPage := params{"autoAttach": true, "waitForDebuggerOnStart": true, "flatten": true, "filter": []params{{"type": "page"}}}
	if _, err := w.devtools.call(ctx, "Target.setAutoAttach", everyPage); err != nil {
		return err
	}
	if made, err := w.devtools.call(ctx, "Target.createBrowserContext", nil); err == nil {
		w.private = made.Result.BrowserContextID
		if w.Show(ctx, page) == nil {
			return nil
		}
	}
	w.private = "" // a company can forbid private windows, and the profile is empty too
	return w.Show(ctx, page)
}

// Show opens page in a new tab.
func (w *Window) Show(ctx context.Context, page string) error {
	target := params{"url": page}
	if w.private != "" {
		target["browserContextId"] = w.private
	}
	_, err := w.devtools.call(ctx, "Target.createTarget", target)
	return err
}

// Closed is closed once the last tab is, or the browser has ended.
func (w *Window) Closed() <-chan struct{} { return w.closed }

// Close ends the browser and deletes its profile.
func (w *Window) Close() {
	if w.process != nil {
		overdue := time.AfterFunc(closeTimeout, func() { _ = w.process.Process.Kill() })
		w.devtools.send("", "Browser.close", nil) // it blocks if a browser that hangs has let the pipe fill up
		_ = w.process.Wait()                      // how it ends is of no interest
		overdue.Stop()
		endHelpers(w.process.Process)
	}
	for _, pipe := range w.pipes {
		_ = pipe.Close()
	}
	w.profile.remove()
}

func (w *Window) onEvent(method string, e event) {
	switch method {
	case "Target.attachedToTarget":
		w.pages++
		w.devtools.send(e.SessionID, "Page.enable", nil)
		w.devtools.send(e.SessionID, "Runtime.runIfWaitingForDebugger", nil)
	case "Target.detachedFromTarget":
		w.pages--
		if w.pages == 0 {
			w.setClosed()
		}
	case "Page.frameRequestedNavigation": // a link or script that leads to an app's own scheme makes no request
		if !isWeb(e.URL) && leadsTo(e.URL, w.redirectURI) {
			w.take(e.URL)
		}
	case "Fetch.requestPaused":
		w.onRequest(e)
	}
}

// onRequest lets a request go on unless it is the provider's answer, or redirects to that.
func (w *Window) onRequest(e event) {
	text, isAnswer := "", false
	if next := w.nextAddress(e); leadsTo(next, w.redirectURI) {
		text, isAnswer = w.take(next)
	}
	if !isAnswer {
		w.devtools.send("", "Fetch.continueRequest", params{"requestId": e.RequestID})
		return
	}
	w.devtools.send("", "Fetch.fulfillRequest", params{
		"requestId": e.RequestID, "responseCode": http.StatusOK, "body": []byte(text),
		"responseHeaders": []params{{"name": "Content-Type", "value": "text/plain; charset=utf-8"}},
	})
}

// nextAddress is where the browser would go if the request went on, or "" if nowhere.
func (w *Window) nextAddress(e event) string {
	if e.ResponseStatusCode == 0 {
		var form []byte
		if leadsTo(e.Request.URL, w.redirectURI) { // other forms hold the password
			for _, entry := range e.Request.PostDataEntries {
				form = append(form, entry.Bytes...)
			}
		}
		return withForm(e.Request.URL, string(form)) + e.Request.URLFragment
	}
	for _, header := range e.ResponseHeaders {
		if e.ResponseStatusCode/100 == 3 && strings.EqualFold(header.Name, "Location") {
			return resolved(e.Request.URL, header.Value)
		}
	}
	return ""
}
