package resident

import (
	"net/http"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/prefs"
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

func TestThePreferenceSwitchesTheCheckAfterACopyOff(t *testing.T) {
	d := start(t)
	key := d.Sandbox.Account("apikey")
	key.Label, key.Settings["token"] = "Typo", "a wrong key"
	d.must(d.Add(d.Context(), key))
	d.item("Typo.*check failed")
	var requests atomic.Int32
	d.Sandbox.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		requests.Add(1)
		next.ServeHTTP(w, r)
	})

	r := d.resident
	for _, isOn := range []bool{false, true} {
		r.await(func() { r.editPrefs(func(p *prefs.Prefs) { p.CheckAfterCopy = isOn }) })
		d.click("Typo.*Copy")
		d.hears("Typo: Copied")
	}
	d.hears("may not work")
	if got := requests.Load(); got != 1 {
		t.Errorf("the two copies led to %d checks, want only the second one's", got)
	}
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
