package ui

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/flows"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// answers has the sandbox give every request the same reply.
func (u *user) answers(contentType, body string) {
	u.box.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.Header().Set("Content-Type", contentType)
		fmt.Fprint(w, body)
	})
}

func manyOrders(n int) string {
	var body strings.Builder
	for i := range n {
		fmt.Fprintf(&body, `,{"id":%d,"customer":"Customer %d","items":["apple tree","ladder"]}`, i, i)
	}
	return "[" + body.String()[1:] + "]"
}

func TestALargeReplyIsFormattedToItsEndAndCanBeSearched(t *testing.T) {
	u := loggedIn(t, "apikey")
	u.opensRequestPane()
	u.answers(flows.JSONType, manyOrders(45_000))
	u.taps("Send")
	u.sees("200 OK", "3.3 MB", "[\n  {\n    \"id\": 0,")
	u.shortcut(ctrlShift, fyne.KeyF)
	u.types("CUSTOMER 4499")
	u.sees("1 of 11", `"id": 4499,`)
	u.presses(fyne.KeyReturn)
	u.sees("2 of 11", `"id": 44990,`)
	u.types("x")
	u.sees("Not found")
}

func TestABinaryReplyIsDescribedAndSavedAsItCame(t *testing.T) {
	const pdf = "%PDF-1.7\r\n\x00\xff\xfe stream"
	u := loggedIn(t, "apikey")
	u.opensRequestPane()
	u.answers("application/pdf", pdf)
	u.taps("Send")
	u.sees("The body is 20 B of application/pdf.")
	u.doesNotSee("stream", "Copy body")

	folder := t.TempDir()
	path := filepath.Join(folder, "invoice.pdf")
	u.must(os.WriteFile(path, []byte("older"), 0o600))
	u.taps("Save…")
	u.sees("forecast.pdf")
	u.fills("It is written exactly as it came: 20 B.", filepath.Join(folder, "missing", "invoice.pdf"))
	u.presses(fyne.KeyReturn)
	u.sees("The file cannot be written")
	u.fills("It is written exactly as it came: 20 B.", path)
	u.taps("Save")
	u.taps("Replace")
	u.sees("Saved invoice.pdf.")
	if saved, _ := os.ReadFile(path); string(saved) != pdf {
		t.Errorf("the file has %q", saved)
	}
}

func TestTextIsToldFromBinaryData(t *testing.T) {
	for _, c := range []struct{ declared, body, binaryType string }{
		{"application/json", `{"a":"` + "\x1b" + `"}`, ""},
		{"application/octet-stream", `{"a":1}`, ""},
		{"text/csv", "BMW,3\n", ""},
		{"text/plain; charset=iso-8859-1", "Z\xfcrich", ""},
		{"text/xml", "\xff\xfe<\x00a\x00/\x00>\x00", ""},
		{"text/html", "%PDF-1.4\n1 0 obj", "application/pdf"},
		{"", "\x89PNG\r\n\x1a\n\x00", "image/png"},
		{"application/json", "\x1f\x8b\x08\x00", "application/x-gzip"},
		{"application/x-protobuf", "\x08\x96\x01", "application/x-protobuf"},
	} {
		body := readBody(flows.Reply{Header: http.Header{"Content-Type": {c.declared}}, Body: []byte(c.body)})
		if got := either(body.isText, "", body.mediaType); got != c.binaryType {
			t.Errorf("%q as %s is taken for %q", c.body, c.declared, got)
		}
	}
}

func TestEscapedLettersInJSONAreShownAsLetters(t *testing.T) {
	for body, want := range map[string]string{
		`{"Zo\u00eb":"\u6771\u4EAC \ud83d\ude00"}`: `{"Zoë":"東京 😀"}`,
		`"\\u00eb \\\u00eb\n"`:                     `"\\u00eb \\ë\n"`,
	} {
		if got := unescapeLetters(body); got != want {
			t.Errorf("%s is shown as %s", body, got)
		}
	}
	for _, body := range []string{`"\u0022\u001b"`, `"\u202e\u200b\u00a0"`, `"\ud83d"`, `"\ud83d\u0041"`, `C:\u00eb`, `"\u00`} {
		if got := unescapeLetters(body); got != body {
			t.Errorf("%s is shown as %s", body, got)
		}
	}
}

func TestTheServerCannotChooseWhereAFileIsSaved(t *testing.T) {
	for _, c := range []struct{ address, disposition, want string }{
		{"https://h/invoices/7?token=secret", "", "7.pdf"},
		{"https://h/", "", "reply.pdf"},
		{"https://h/x", `attachment; filename*=UTF-8''M%C3%A4rz.pdf`, "März.pdf"},
		{"https://h/x", `attachment; filename="../../.profile"`, "profile.pdf"},
		{"https://h/x", `attachment; filename="C:\\Temp\\a:b.txt"`, "ab.txt"},
		{"https://h/x", `attachment; filename=".."`, "reply.pdf"},
	} {
		got := fileName(c.address, http.Header{"Content-Disposition": {c.disposition}}, replyBody{mediaType: "application/pdf"})
		if got != c.want {
			t.Errorf("%s with %s gives %q", c.address, c.disposition, got)
		}
	}
}

func TestPastedJSONIsPostedAsItIs(t *testing.T) {
	u := loggedIn(t, "oauth2-client")
	p := u.opensRequestPane()
	p.url.SetText("/echo")
	before := p.body.MinSize().Height
	u.pastes(p.body, "{\n \"a\": 1,\n \"b\": [\n  2\n ]\n}")
	u.sees("POST", "Sent as typed, as application/json.")
	if p.body.MinSize().Height <= before {
		t.Error("the box has not grown")
	}
	u.taps("Send")
	u.sees(`"{\n \"a\": 1,\n \"b\": [\n  2\n ]\n}"`)

	p.method.SetSelected(http.MethodGet)
	p.body.Append(" ")
	if p.method.Selected != http.MethodGet {
		t.Error("the chosen method is changed again")
	}
}

func TestANewRequestTakesThePlaceOfASlowOne(t *testing.T) {
	u := loggedIn(t, "oauth2-client")
	p := u.opensRequestPane()
	p.url.SetText("/echo/first")
	u.taps("Send")
	u.sees("200 OK")

	asked, release := u.hangs()
	p.url.SetText("/echo/slow")
	u.taps("Send")
	u.until("it arrives", func() bool { return asked.Load() > 0 })
	u.sees("Waiting…\nGET /echo/slow")
	u.doesNotSee("200 OK", "/echo/first")

	u.box.Intercept(nil)
	p.url.SetText("/echo/quick")
	u.shortcut(ctrl, fyne.KeyReturn)
	u.sees("Cancelled the request before this one.")
	release()
	u.sees("200 OK", "GET "+u.box.Account("oauth2-client").Echo+"/quick")
	u.doesNotSee("/echo/slow")
}

func TestEachAccountKeepsItsReplyEvenOneThatComesWhileAnotherIsShowing(t *testing.T) {
	u := loggedIn(t, "shop-admin", "shop-buyer")
	p := u.opensRequestPane()
	u.taps("Send")
	u.sees("Pruning saw")
	u.window().home.sidebar.reveal("shop-buyer")
	u.doesNotSee("200 OK")

	asked, release := u.hangs()
	p.url.SetText("/customers")
	u.taps("Send")
	u.until("it arrives", func() bool { return asked.Load() > 0 })
	u.window().home.sidebar.reveal("shop-admin")
	release()
	u.until("the buyer has a reply", func() bool { return p.spaces["shop-buyer"].abandon == nil })
	u.sees("200 OK", "Pruning saw")
	u.window().home.sidebar.reveal("shop-buyer")
	u.sees("403 Forbidden", "Only an admin")
}

func TestAnotherAccountsTabStartsAtItsTop(t *testing.T) {
	u := loggedIn(t, "apikey", "renteon")
	p := u.opensRequestPane()
	u.answers(flows.JSONType, manyOrders(100))
	u.taps("Send")
	u.sees("200 OK")
	if p.box.ScrollToBottom(); p.box.Offset.Y == 0 {
		t.Fatal("there is nothing to scroll")
	}
	u.window().home.sidebar.reveal(either(p.account.Name == "apikey", "renteon", "apikey"))
	if p.box.Offset.Y != 0 || p.box.Content.Position().Y != 0 {
		t.Errorf("the tab starts at %v, and its content is at %v", p.box.Offset, p.box.Content.Position())
	}
}

func TestTheLatestSavedRequestIsFetchedWhole(t *testing.T) {
	u := newUser(t, "apikey")
	saved := flows.Request{Method: http.MethodPut, URL: "/echo", Header: []flows.Pair{{Name: "X-Trace", Value: "7"}}, Body: "a=1"}
	u.must(u.other.Manager.Remember(t.Context(), "apikey", saved))
	u.start(Options{}).opensRequestPane()
	u.sees("PUT", "/echo", "X-Trace: 7", "a=1")
}

func TestExplainComparesTheSignatureThatFailedWithTheServersText(t *testing.T) {
	u := loggedIn(t, "oauth1")
	p := u.opensRequestPane()
	var header atomic.Value
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/echo") { // as a proxy might
			header.Store(r.Header.Get("Authorization"))
			r.URL.RawQuery = "page=2"
			r.RequestURI = r.URL.RequestURI()
		}
		next.ServeHTTP(w, r)
	})
	p.url.SetText("/echo?page=1")
	u.taps("Send")
	u.sees("401 Unauthorized")
	u.taps("Explain")
	_, nonce, _ := strings.Cut(header.Load().(string), `oauth_nonce="`)
	nonce, _, _ = strings.Cut(nonce, `"`)
	u.sees("The signature that got 401", "oauth_nonce = "+nonce, "Compared with the text in the server's reply", "First difference")

	p.url.SetText("/echo?page=3")
	u.taps("Explain")
	u.sees("How it would be signed", "page = 3")
	u.doesNotSee("First difference")
}

func TestASecondTryIsShown(t *testing.T) {
	u := loggedIn(t, "shop-admin")
	u.opensRequestPane()
	u.box.ExpireTokens("oauth2")
	u.taps("Send")
	u.sees("200 OK", "the login was refreshed and the request was sent again. This is the reply to try 2.")
}

func TestAReplyThatHasLeftTheScreenLosesTheKeyboard(t *testing.T) {
	u := loggedIn(t, "apikey")
	p := u.opensRequestPane()
	u.taps("Send")
	u.sees("200 OK")
	u.window().focusOn(p.reply.body)
	u.shortcut(ctrl, fyne.Key1)
	if _, keeps := u.window().Canvas().Focused().(*kit.Viewer); keeps {
		t.Error("the hidden reply has the keyboard")
	}
}
