package resident

import (
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/platform/tray"
)

func TestACopyOfADeadCredentialIsFollowedByANotification(t *testing.T) {
	d := start(t)
	key := d.Sandbox.Account("apikey")
	key.Label, key.Settings["token"] = "Typo", "a wrong key"
	d.must(d.Add(d.Context(), key))
	d.item("Typo.*check failed")
	d.seesIcon(tray.Attention)

	d.click("Typo.*Copy")
	d.hears("Typo: Copied")
	d.hears("may not work", "Typo failed its check")
}

func TestASecretThatIsChangedIsTriedAtOnce(t *testing.T) {
	d := start(t)
	d.logsIn("renteon")
	d.item("Coastline.*Copy token")
	d.must(d.Manager.Set(d.Context(), "renteon", flows.Settings{"client_secret": "wrong"}))
	d.item("Coastline.*has a problem")
	d.seesIcon(tray.Attention)

	right := d.Sandbox.Account("renteon").Settings["client_secret"]
	d.must(d.Manager.Set(d.Context(), "renteon", flows.Settings{"client_secret": right}))
	d.until("it is in order", func() bool {
		a, err := d.Manager.Account(d.Context(), "renteon")
		return err == nil && a.Status == accounts.Ready && !a.Unchecked && a.Problem == nil
	})
}

func TestAFailedLoginMarksItsItemAndTheIcon(t *testing.T) {
	d := start(t)
	d.must(d.Manager.Set(d.Context(), "renteon", flows.Settings{"password": "wrong"}))
	d.click("Coastline.*Log in")
	d.item("Coastline.*login failed.*Log in")
	d.seesIcon(tray.Attention)
}
