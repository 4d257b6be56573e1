package ui

import (
	"testing"

	"fyne.io/fyne/v2"
)

func TestLogoutWithoutRevocationSaysSoWithoutADialog(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.shortcut(ctrlShift, fyne.KeyL)
	u.sees("Logged out. Its tokens may work until they expire.")
	u.doesNotSee("Close")
}
