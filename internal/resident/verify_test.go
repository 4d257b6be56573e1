package resident

import (
	"net/http"
	"sync"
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

func TestACopyDuringACheckIsCheckedAfterIt(t *testing.T) {
	d := start(t)
	arrived, released := make(chan struct{}), make(chan struct{})
	arrive, release := sync.OnceFunc(func() { close(arrived) }), sync.OnceFunc(func() { close(released) })
	defer release()
	d.Sandbox.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		arrive()
		<-released
		next.ServeHTTP(w, r)
	})
	key := d.Sandbox.Account("apikey")
	key.Label, key.Settings["token"] = "Typo", "a wrong key"
	d.must(d.Add(d.Context(), key))
	<-arrived

	d.click("Typo.*Copy")
	d.hears("Typo: Copied")
	release()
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
