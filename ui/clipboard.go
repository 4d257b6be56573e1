package ui

import (
	"context"
	"time"
)

// The clipboard takes a secret off again after a while and at quitting, unless something else has
// been copied since.
type clipboard struct {
	app       *App
	secret    string // what we put there, until it is cleared
	byDesktop bool   // it went through the Desktop and not through Fyne
	copies    int    // so that an old copy's timer leaves a new one alone
}

func (c *clipboard) put(content string, isSecret bool, done func()) {
	a := c.app
	background(a, func(context.Context) (bool, error) { return a.options.Desktop.Copy(content), nil }, func(byDesktop bool, _ error) {
		if !byDesktop {
			a.fyne.Clipboard().SetContent(content)
		}
		c.secret, c.byDesktop = "", byDesktop
		c.copies++
		if isSecret {
			c.secret = content
			c.clearLater()
		}
		done()
	})
}

func (c *clipboard) clearLater() {
	if c.app.prefs.ClipboardSeconds == 0 {
		return
	}
	copies := c.copies
	time.AfterFunc(time.Duration(c.app.prefs.ClipboardSeconds)*time.Second, func() {
		c.app.post(func() {
			if c.copies == copies {
				c.clear(func() {})
			}
		})
	})
}

func (c *clipboard) clear(done func()) {
	a, secret := c.app, c.secret
	c.secret = ""
	switch {
	case secret == "":
	case c.byDesktop:
		a.do(func(context.Context) error { a.options.Desktop.Uncopy(secret); return nil }, func(error) { done() })
		return
	case a.fyne.Clipboard().Content() == secret:
		a.fyne.Clipboard().SetContent("")
	}
	done()
}
