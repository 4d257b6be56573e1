package ui

import (
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// locked is the screen for as long as the vault is not open, with the way out of each reason.
type locked struct {
	window *window

	box              fyne.CanvasObject
	title, text      *kit.Text
	passphrase       *kit.Entry
	asking           *fyne.Container
	retry, startOver *kit.Button
}

func newLocked(w *window) *locked {
	s := &locked{window: w, title: kit.NewText(" ", kit.Huge, kit.Bold, kit.Centre, kit.Wrapped), text: kit.NewText("", kit.Muted, kit.Centre, kit.Wrapped), passphrase: kit.NewSecretEntry("Passphrase")}
	s.retry = kit.NewButton("", nil, s.onRetry).Primary()
	s.startOver = kit.NewButton("", nil, s.onStartOver)
	s.passphrase.OnSubmitted = func(string) { s.retry.OnTapped() }
	const entryWidth = 320
	s.asking = kit.Centred(entryWidth, s.passphrase)
	s.box = splash(s.title.Box, s.text.Box, s.asking, container.NewCenter(kit.Row(s.retry, s.startOver)))
	return s
}

func (s *locked) view() fyne.CanvasObject { return s.box }

func (s *locked) focus() fyne.Focusable {
	if s.asking.Visible() {
		return s.passphrase
	}
	return s.retry
}

// An obstacle is a reason why the vault is not open, in the window's words.
type obstacle struct {
	title, text    string
	asksPassphrase bool
	// reset is the label of the button that leads to starting over. Only a key that is known to be gone
	// has one, and only the user can know that of a passphrase.
	reset string
}

func obstacleOf(err error) obstacle {
	const untouched = " Nothing has been changed."
	const startOver = "Start over…"
	switch problem := flows.AsError(err); {
	case errors.Is(err, vault.ErrNoPassphrase):
		return obstacle{title: "Unlock TokenTray", text: "Enter the passphrase that guards your secrets.", asksPassphrase: true}
	case errors.Is(err, vault.ErrWrongPassphrase):
		return obstacle{title: "That passphrase is wrong", text: "Try again.", asksPassphrase: true, reset: "I have lost it…"}
	case errors.Is(err, vault.ErrKeyringLocked):
		return obstacle{title: "The keyring is locked", text: "TokenTray needs it to open your secrets. Try again, and unlock it when it asks."}
	case errors.Is(err, vault.ErrKeyringSlow):
		return obstacle{title: "The keyring does not answer", text: present.Sentences(err)}
	case errors.Is(err, vault.ErrNoKeyring):
		return obstacle{title: "No keyring is available", text: present.Sentences(err)}
	case errors.Is(err, vault.ErrKeyGone):
		return obstacle{title: "The key is gone", text: plain.Sentence(problem.Cause) + " Restore the keyring from a backup, or start over." + untouched, reset: startOver}
	case errors.Is(err, vault.ErrDamaged):
		return obstacle{title: "The vault is damaged", text: plain.Sentence(problem.Cause) + " Restore it from a backup, or start over." + untouched, reset: startOver}
	case errors.Is(err, vault.ErrNewer):
		return obstacle{title: "TokenTray needs updating", text: present.Sentences(err)}
	}
	return obstacle{title: "The accounts cannot be opened", text: present.Sentences(err)}
}

func (s *locked) update() {
	a := s.window.app
	o := obstacle{title: "TokenTray"}
	if a.Snapshot.Err != nil {
		o = obstacleOf(a.Snapshot.Err)
	} else if a.KeyringWait {
		o = obstacle{title: "Waiting for the keyring", text: "It may be asking you to unlock it, perhaps behind this window."}
	}
	s.title.Set(o.title)
	s.text.Set(o.text)
	kit.SetVisible(s.asking, o.asksPassphrase)
	kit.SetVisible(s.retry, a.Snapshot.Err != nil)
	s.startOver.Set(o.reset, nil)
	kit.SetVisible(s.startOver, o.reset != "")
	s.retry.Set(either(o.asksPassphrase, "Unlock", "Try again"), nil)
}

func (s *locked) onRetry() {
	a := s.window.app
	if s.asking.Visible() {
		link.UsePassphrase.Send(a.conn, s.passphrase.Text)
		s.passphrase.SetText("")
	}
	idle := s.retry.Busy("Opening…")
	a.do(change(a, link.Load, true), func(error) { idle() }) // the state has the error
}

func (s *locked) onStartOver() {
	a := s.window.app
	s.window.ask(question{
		title: "Start over with an empty vault?", yes: "Start over", dangerous: true,
		text: "The accounts' settings stay. Their secrets and logins are kept as a backup in " + a.Dir + ", and you enter them again.",
		onYes: func() {
			a.do(change(a, link.ResetVault, true), func(err error) {
				if err != nil {
					s.window.tell("Could not start over", present.Sentences(err))
				}
			})
		},
	})
}
