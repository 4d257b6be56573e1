package ui

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func TestBrowserLoginsEndInHeadersThatAreAccepted(t *testing.T) {
	for name, shown := range map[string][]string{
		"wallee":  {"Alpenrose Cycles (space 15023)", "never expires", "Scopes"},
		"obp":     {"demo (demo@example.com)", "about 27 days left", "this is an estimate"},
		"adaptix": {"Good until access is withdrawn."},
	} {
		t.Run(name, func(t *testing.T) {
			u := newUser(t, name).start(Options{})
			u.sees("Logged out")
			u.taps("Log in")
			u.sees("Logging in", "Waiting for you in the browser")
			u.send(flows.Get(u.approves(u.loginPage(1))), "")
			u.sees(append(shown, "Ready")...)
			account, _ := u.account(name)
			u.isAccepted(account.Traits.Check, u.copies("Copy signed headers"))
			u.sees("Copied headers for one request")
		})
	}
}

func TestPasswordLoginShowsExpiryThreeWaysAndCopiesTokenAndHeader(t *testing.T) {
	u := newUser(t, "renteon").start(Options{})
	u.sees("no browser is needed")
	u.taps("Log in")
	u.sees("Ready · 59 min", "Logged in as", "demo", "is refreshed for you")
	u.isAccepted(u.box.Account("renteon").Probe, "Authorization: Bearer "+u.copies("Copy token"))
	u.isAccepted(u.box.Account("renteon").Probe, u.copies("Copy header"))

	u.sleeps(30 * time.Minute)
	u.sees("Ready · 29 min")
	if share := u.window().home.detail.panes[overviewTab].(*overview).life.Share; share < 0.48 || share > 0.5 {
		t.Errorf("half way, the bar is filled to %v", share)
	}
}

func TestACopyIsFreshAtTheMomentOfTheClick(t *testing.T) {
	u := loggedIn(t, "renteon")
	before := u.copies("Copy token")
	u.skew.Add(int64(2 * time.Hour))
	after := u.copies("Copy token")
	if after == before {
		t.Fatal("the expired token was copied")
	}
	u.isAccepted(u.box.Account("renteon").Probe, "Authorization: Bearer "+after)
}

func TestAWaitingLoginOffersItsLinkAndTakesAPastedAddress(t *testing.T) {
	u := newUser(t, "sensaru").start(Options{})
	u.taps("Log in")
	page := u.loginPage(1)
	u.taps("Open again")
	if again, link := u.loginPage(2), u.copies("Copy login link"); again != page || link != page {
		t.Fatalf("opened %s, then %s, and copied %s", page, again, link)
	}
	pasted := u.fills("The address from the browser", "https://module.example.com/landing?code=x&state=forged")
	u.taps("Continue")
	u.sees("The state check failed", "Logging in")
	pasted.SetText(u.approves(page))
	u.taps("Continue")
	u.sees("Ready", "staging, provider 1, distributor 12, partner 345")
}

func TestAVerifierIsTypedIn(t *testing.T) {
	u := newUser(t, "obp-oob").start(Options{})
	u.taps("Log in")
	u.fills("Code", u.approves(u.loginPage(1)))
	u.taps("Continue")
	u.awaitStatus("obp-oob", accounts.Ready)
}

func TestADeviceLoginFromTheTrayBringsUpItsCode(t *testing.T) {
	u := newUser(t, "oauth2-device").start(Options{Hidden: true})
	u.clicksTray("Log in")
	page := u.loginPage(1)
	if code := u.copies("Copy code"); !strings.Contains(page, code) {
		t.Errorf("the code %q is not that of %s", code, page)
	}
	u.approves(page)
	u.awaitStatus("oauth2-device", accounts.Ready)
}

func TestCancellingALoginIsNoFailure(t *testing.T) {
	u := newUser(t, "wallee").start(Options{})
	u.taps("Log in")
	u.loginPage(1)
	u.taps("Cancel")
	u.awaitStatus("wallee", accounts.SignedOut)
	u.doesNotSee("Copy diagnostics")
}

func TestAFailureHasPlainWordsANextStepAndDiagnosticsWithoutSecrets(t *testing.T) {
	u := newUser(t, "oauth2").start(Options{})
	u.taps("Log in")
	landing, err := sandbox.Deny(t.Context(), u.loginPage(1))
	u.must(err)
	u.send(flows.Get(landing), "")
	u.sees("Access was declined on the login page", "Log in again and allow access.")
	report := u.copies("Copy diagnostics")
	if !strings.Contains(report, "access was declined") || strings.Contains(report, u.box.Account("oauth2").Settings["client_secret"]) {
		t.Errorf("the diagnostics are:\n%s", report)
	}
}

func TestAnOutageIsRetryingAndTheTokenStillServes(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.box.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	u.shortcut(ctrl, fyne.KeyR)
	u.sees("Works, with a problem", "is busy or down", "The token still works")
	token := u.copies("Copy token")
	u.box.Intercept(nil)
	u.isAccepted(u.box.Account("renteon").Probe, "Authorization: Bearer "+token)
}

func TestARefusedClientNotifiesOnceAndNeedsTheUserWhenTheTokenExpires(t *testing.T) {
	u := loggedIn(t, "adaptix-oauth2")
	u.box.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		http.Error(w, `{"error":"invalid_client"}`, http.StatusUnauthorized)
	})
	u.shortcut(ctrl, fyne.KeyR)
	u.sees("Works, with a problem", "refused the client", "The token still works")
	u.copied(func() { u.clicksTray("Copy token", "has a problem") })
	u.sleeps(2 * time.Hour)
	u.sees("Needs you", "Edit settings")
	u.clicksTray("Needs you")
	u.logged(&u.fyne.notifications, "Attention needed")
	if got := u.fyne.notifications.all(); len(got) != 1 {
		t.Errorf("the notifications are %q", got)
	}
}

func TestLogoutSaysWhenTheServerCouldNotBeTold(t *testing.T) {
	u := loggedIn(t, "oauth2-client")
	u.box.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(http.StatusBadGateway) })
	u.shortcut(ctrlShift, fyne.KeyL)
	u.sees("could not be revoked")
	u.taps("Close")
	u.sees("Logged out")
}

func TestRemovalAsksFirst(t *testing.T) {
	u := newUser(t, "renteon").start(Options{})
	u.shortcut(ctrlShift, fyne.KeyDelete)
	u.sees("Remove “Coastline Cars bookings”?")
	u.presses(fyne.KeyReturn) // the harmless button has the focus
	u.sees("Logged out")
	u.shortcut(ctrlShift, fyne.KeyDelete)
	u.taps("Remove")
	u.sees("Welcome to TokenTray")
}

func TestChangesFromOutsideAppear(t *testing.T) {
	u := newUser(t).start(Options{})
	u.sees("Welcome to TokenTray")
	u.must(u.other.Add(t.Context(), u.box.Account("renteon")))
	u.sees("Coastline Cars bookings", "Logged out")
	u.must(u.other.Login(t.Context(), "renteon"))
	u.sees("Ready")

	path := u.other.Manager.SettingsPath("renteon")
	u.must(os.WriteFile(path, []byte("provider = \"renteon\"\nlabel = “Curly”\n"), 0o600))
	u.sees("Needs fixing", "line 2", "curly quotes")
	u.taps("Open settings file")
	u.logged(&u.desktop.done, "open "+path)
}

func TestADamagedSecretsFileIsResetOnlyOnRequest(t *testing.T) {
	u := newUser(t, "renteon")
	u.must(os.WriteFile(u.secretsPath("renteon"), []byte("not age"), 0o600))
	u.start(Options{}).sees("is damaged")
	u.taps("Reset secrets (keeps a backup)")
	u.taps("Reset")
	u.sees("Secrets missing")
	u.taps("Fill in secrets")
	sample := u.box.Account("renteon").Settings
	u.fills("Secret", sample["client_secret"])
	u.fills("Password", sample["password"])
	u.taps("Save and log in")
	u.awaitStatus("renteon", accounts.Ready)
}

func (u *user) secretsPath(name string) string {
	return filepath.Join(u.options.Dir, "secrets", name+".age")
}

func TestALoginThatCannotBeStoredWarnsAndHoldsUpQuitting(t *testing.T) {
	u := loggedIn(t, "renteon")
	// The disk must fail while the provider answers: no refresh begins on one that has failed before.
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		reserved := atomicfile.TempName(u.secretsPath("renteon"))
		if err := errors.Join(os.RemoveAll(reserved), os.MkdirAll(filepath.Join(reserved, "in the way"), 0o700)); err != nil {
			t.Error(err)
		}
		next.ServeHTTP(w, r)
	})
	u.shortcut(ctrl, fyne.KeyR)
	u.sees("only in memory")
	u.logged(&u.fyne.notifications, "A login could not be stored")
	u.clicksTray("Quit")
	u.sees("Quit and lose a login?")
	if u.fyne.hasQuit {
		t.Error("it quit without waiting for the answer")
	}
}

func TestTheWindowAnswersWhileAProviderHangs(t *testing.T) {
	u := loggedIn(t, "oauth2-client", "renteon")
	asked, _ := u.hangs()
	u.shortcut(ctrl, fyne.KeyR)
	u.until("the provider is asked", func() bool { return asked.Load() > 0 })
	u.presses(fyne.KeyDown)
	if u.copies("Copy token") == "" || u.window().home.sidebar.selected != "oauth2-client" {
		t.Error("the other account did not answer")
	}
}

func TestASlowCopyDoesNotLandOnALaterOne(t *testing.T) {
	u := loggedIn(t, "wallee", "renteon")
	u.window().reveal("renteon")
	_, release := u.hangs()
	u.skew.Add(int64(2 * time.Hour))
	u.taps("Copy token")
	u.sees("Refreshing the login first")
	later := u.copied(func() { u.clicksTray("Alpenrose", "Copy signed headers") })
	u.sees("Alpenrose Cycles web shop: Copied headers")
	release()
	u.sees("Ready · 59 min")
	u.shortcut(ctrl, fyne.KeyK) // by the time this is answered, so is the first copy
	u.sees("accepts this login")
	if got := u.fyne.Clipboard().Content(); got != later {
		t.Errorf("the clipboard holds %q", got)
	}
}

func TestALoginWhoseBrowserWillNotOpenShowsItsLink(t *testing.T) {
	u := newUser(t, "wallee")
	u.options.Browser = func(string, string) error { return os.ErrNotExist }
	u.start(Options{Hidden: true}).clicksTray("Log in")
	u.sees("The browser could not be opened", "Copy login link")
}

func TestTheStatusCardShrinksOnceTheLoginIsDone(t *testing.T) {
	u := newUser(t, "oauth2").start(Options{})
	card := u.window().home.detail.panes[overviewTab].(*overview).box.(*container.Scroll).Content.(*fyne.Container).Objects[0].(*fyne.Container).Objects[0]
	u.taps("Log in")
	u.sees("Waiting for you in the browser")
	waiting := card.Size().Height
	u.send(flows.Get(u.approves(u.loginPage(1))), "")
	u.sees("Ready")
	if got, want := card.Size().Height, card.MinSize().Height; got != want || got >= waiting {
		t.Errorf("the card is %g high and needs %g; it was %g during the login", got, want, waiting)
	}
}
