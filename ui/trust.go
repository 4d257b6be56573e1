package ui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const trustCaption = "Trust this certificate"

// withoutFingerprint leaves the fingerprint to the question, which has room for it. Any other problem stays as it is.
func withoutFingerprint(problem *flows.Error) *flows.Error {
	if problem == nil || problem.Certificate == nil {
		return problem
	}
	brief := *problem
	advice, _, _ := strings.Cut(problem.Next, "; or, ")
	brief.Next = advice + ". If this is a test server that you know, you can trust its certificate"
	return &brief
}

// trusting is the step that asks whether to accept the problem's certificate, and then repeats what failed.
func (c cure) trusting() []step {
	cert := c.problem.Certificate
	if cert == nil || !c.account.Editable {
		return nil
	}
	return []step{{trustCaption + "…", theme.ConfirmIcon(), func(app *client, a accounts.Account) {
		trusted := append(a.Settings.List("trusted_certificate"), cert.Fingerprint)
		trust := c.trying(flows.Settings{"trusted_certificate": strings.Join(trusted, "\n")})
		app.window.ask(question{
			title: trustCaption + "?", text: trustMeaning(cert), extra: certificateFacts(cert),
			yes: trustCaption, dangerous: true, onYes: func() { trust(app, a) },
		})
	}}}
}

func trustMeaning(cert *flows.Certificate) string {
	text := "TokenTray cannot tell whether it really belongs to " + cert.Server + ". If you trust it, whoever showed it can read " +
		"this account's passwords and tokens. Agree only if the server's owner gives you the same fingerprint."
	if len(cert.Others) > 0 {
		text += " This account already trusts a different certificate."
	}
	return text
}

func certificateFacts(cert *flows.Certificate) fyne.CanvasObject {
	issuer := "It is self-signed."
	if cert.Issuer != "" {
		issuer = "Issued by: " + cert.Issuer
	}
	facts := kit.Column(kit.Tight,
		kit.Label("For: "+cert.Names, kit.Wrapped, kit.Bold),
		kit.Label(issuer, kit.Wrapped),
		kit.Label("Valid until: "+cert.Expires.Local().Format("2 January 2006")),
		kit.Label("SHA-256 fingerprint:"),
		kit.Label(inTwoLines(cert.Fingerprint), kit.Code),
	)
	const reach = "This holds for this one certificate and this account. To undo it, edit the account's “Trusted certificates”."
	card := kit.Tinted(kit.NewSurface(kit.ColorCard, kit.CardRadius), facts)
	return kit.Column(kit.Gap, card, kit.Label(reach, kit.Muted, kit.Wrapped))
}

// inTwoLines breaks a fingerprint between two bytes, which wrapping would not do.
func inTwoLines(fingerprint string) string {
	var lines []string
	for half := range slices.Chunk(strings.Split(fingerprint, ":"), 16) {
		lines = append(lines, strings.Join(half, ":"))
	}
	return strings.Join(lines, "\n")
}
