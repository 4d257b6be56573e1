package ui

import (
	"encoding/base64"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const pastePrompt = "Paste a token, with or without Bearer"

func jwtWith(claims string) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"HS256","kid":"pasted-key"}`)) + "." + encode([]byte(claims)) + ".c2lnbmF0dXJl"
}

func TestAPastedTokenIsDecodedWithoutAnAccountAndForgotten(t *testing.T) {
	u := newUser(t).start(Options{})
	u.shortcut(ctrlShift, fyne.KeyT)
	input := control[*kit.Entry](u, pastePrompt)
	u.pastes(input, "2YotnFZFEjr1zCsicMWpAA")
	u.sees("neither a JWT nor a Sensaru token")
	u.pastes(input, "Bearer "+jwtWith(`{"sub":"joe","exp":1300819380}`))
	u.sees("A JWT that expired", "Header", "pasted-key", "joe", "Mar 2011")
	u.doesNotSee("neither", "c2lnbmF0dXJl")

	u.presses(fyne.KeyEscape)
	u.shortcut(ctrlShift, fyne.KeyT)
	u.sees(pastePrompt)
	u.doesNotSee("joe")
}

func TestAPastedTokenIsComparedWithTheAccountsOfTheSameKind(t *testing.T) {
	u := loggedIn(t, "oauth2")
	credential, err := u.other.Manager.Token(t.Context(), "oauth2")
	u.must(err)
	u.taps("Token")
	u.sees("Header", "alg")
	u.taps("Decode a pasted token…")
	input := control[*kit.Entry](u, pastePrompt)
	u.pastes(input, jwtWith(`{"sub":"joe","role":"buyer"}`))
	u.sees("Differences\nPasted\nThe account's ID token\nrole\nbuyer\n(missing)\nsub\njoe\ndemo\n")

	u.pastes(input, credential.IDToken)
	u.sees("The account's ID token", "Nothing differs")
	u.doesNotSee("Differences")
	u.sleeps(48 * time.Hour)
	u.sees("A JWT that expired 1 day")
}
