package ui

import (
	"context"
	"net/url"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"

	"github.com/tokentray/tokentray/docs"
	"github.com/tokentray/tokentray/internal/base/version"
	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A topic is a page of the manual, or one section of it.
type topic struct{ about, file, anchor string }

var (
	guideTopic           = topic{"How to log in and copy a token", "guide.md", ""}
	troubleshootingTopic = topic{"What to do about a message", "troubleshooting.md", ""}
	keysTopic            = topic{"Everything works from the keyboard", "window.md", "keys"}
)

// read returns the topic's heading, and its Markdown up to the next heading of that rank. The heading
// is empty if the manual has no such topic.
func (t topic) read() (heading string, text []byte) {
	page, _ := docs.Pages.ReadFile(t.file)
	rank, inCode := 0, false
	for line := range strings.Lines(string(page)) {
		inCode = inCode != strings.HasPrefix(line, "```")
		marks, title, _ := strings.Cut(strings.TrimSpace(line), " ")
		isHeading := !inCode && marks != "" && strings.Trim(marks, "#") == ""
		switch {
		case heading == "" && isHeading && (t.anchor == "" || t.anchor == anchorOf(title)):
			heading, rank = strings.ReplaceAll(title, "`", ""), len(marks)
		case heading != "" && isHeading && len(marks) <= rank:
			return heading, text
		case heading != "":
			text = append(text, line...)
		}
	}
	return heading, text
}

// anchorOf spells a heading as links to it do.
func anchorOf(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case unicode.IsLetter(r), unicode.IsDigit(r), r == '-', r == '_':
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// linked returns the topic that a link on this one's page leads to.
func (t topic) linked(target string) topic {
	file, anchor, _ := strings.Cut(target, "#")
	return topic{"From the manual", either(file == "", t.file, path.Join(path.Dir(t.file), file)), anchor}
}

// help shows a topic. It needs neither a network nor a browser.
type help struct {
	box  fyne.CanvasObject
	done *kit.Button
}

func (w *window) onHelp(t topic) {
	isHelp := func(page screen) bool {
		_, ok := page.(*help)
		return ok
	}
	for isHelp(w.showing) {
		w.leave(w.showing)
	}
	w.openHelp(t, "Done")
}

func (w *window) openHelp(t topic, done string) {
	title, text := t.read()
	h := &help{}
	h.done = kit.NewButton(done, nil, func() { w.leave(h) }).Primary()
	body := kit.Markdown(text, func(target string) func() { return w.following(t, target) })
	h.box = page(heading(title, t.about), body, kit.Row(layout.NewSpacer(), h.done))
	h.done.OnKey = func(key *fyne.KeyEvent) bool { return kit.ScrollByKey(h.box, key) }
	w.open(h)
	kit.LayOut(h.box)
}

// following returns what a link does: it opens a page of the manual over this one, or a web page in the browser.
func (w *window) following(from topic, target string) func() {
	if address, err := url.Parse(target); err == nil && address.Scheme == "https" {
		return func() {
			w.app.do(func(context.Context) error { return w.app.fyne.OpenURL(address) }, func(err error) {
				if err != nil {
					w.tell("The browser could not be opened", "Open this address yourself: "+target)
				}
			})
		}
	}
	to := from.linked(target)
	if title, _ := to.read(); title == "" {
		return nil
	}
	return func() { w.openHelp(to, "Back") }
}

func (h *help) view() fyne.CanvasObject { return h.box }
func (h *help) focus() fyne.Focusable   { return h.done }

func (w *window) onOpenLog() {
	folder := filepath.Join(w.app.Dir, "logs")
	w.app.do(func(context.Context) error { return w.app.system.Open(folder) }, func(err error) {
		if err != nil {
			w.tell("The log could not be opened", "Open this folder yourself: "+folder)
		}
	})
}

func (w *window) onAbout() {
	release := "TokenTray " + version.Number + " for " + runtime.GOOS + "/" + runtime.GOARCH
	w.ask(question{
		title: "About TokenTray", text: "It keeps API logins alive, and copies a fresh token in one click.\n\n" + release,
		no: "Close", yes: "Copy the version", onYes: func() { w.app.copyPlain(release, "Copied the version.") },
	})
}
