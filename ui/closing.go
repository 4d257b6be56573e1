package ui

import (
	"context"

	"github.com/tokentray/tokentray/internal/link"
)

const unsavedForm = "An account that you were editing has not been saved."

// onClose leaves the app in the tray. Without one, closing the window would hide the app.
func (c *client) onClose() {
	switch {
	case !c.HasTray:
		c.window.ask(question{
			title: "Quit TokenTray?", yes: "Quit", no: "Keep it open", onYes: c.quit,
			text: "This desktop has no tray to close the window to. Logins are refreshed only while TokenTray runs; you can minimize the window instead.",
		})
	case c.window.hasUnsavedForm():
		c.window.ask(question{title: "Close and discard what you typed?", text: unsavedForm, yes: "Discard", no: "Keep editing", dangerous: true, onYes: c.close})
	default:
		c.close()
	}
}

func (c *client) close() {
	if c.window != nil {
		c.window.remember()
	}
	link.Closing.Send(c.conn, c.shows)
	c.conn.Close()
}

func (c *client) quit() { c.send(link.Quit, "") }

// mayQuit runs off the UI thread.
func (c *client) mayQuit(ctx context.Context, _ link.None) (bool, error) {
	answer := make(chan bool, 1)
	c.post(func() {
		c.window.remember()
		unsaved := c.window.hasUnsavedForm()
		if answer <- !unsaved; unsaved {
			c.window.RequestFocus()
			c.window.ask(question{
				title: "Quit and discard what you typed?", text: unsavedForm,
				yes: "Quit anyway", dangerous: true, onYes: func() { c.send(link.QuitOnceStored, "") },
			})
		}
	})
	select {
	case may := <-answer:
		return may, nil
	case <-ctx.Done():
		return false, ctx.Err()
	}
}

func (c *client) onAskToQuit(why string) {
	c.window.ask(question{title: "Quit and lose a login?", text: why, yes: "Quit anyway", dangerous: true, onYes: func() { c.send(link.QuitAnyway, "") }})
}
