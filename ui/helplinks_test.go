package ui

import (
	"regexp"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func TestALinkInTheHelpIsFollowedByKeyboardAndLeadsBack(t *testing.T) {
	u := newUser(t).start(Options{})
	u.presses(fyne.KeyF1)
	u.until("Tab reaches the link", func() bool {
		u.presses(fyne.KeyTab)
		link, ok := u.window().Canvas().Focused().(*kit.Link)
		return ok && link.Text == "Troubleshooting"
	})
	u.presses(fyne.KeyReturn)
	u.sees("The keyring is locked")
	u.taps("Back")
	u.sees("The first time")
}

func TestEveryLinkOfTheHelpMenusPagesLeadsToATopic(t *testing.T) {
	for _, from := range []topic{guideTopic, troubleshootingTopic, keysTopic} {
		_, text := from.read()
		for _, match := range regexp.MustCompile(`\]\(([\w/-]*(?:\.md)?(?:#[\w-]+)?)\)`).FindAllSubmatch(text, -1) {
			if heading, text := from.linked(string(match[1])).read(); heading == "" || len(text) == 0 {
				t.Errorf("in %s, %s leads nowhere", from.file, match[1])
			}
		}
	}
}
