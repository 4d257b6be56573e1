//go:build e2e && linux

package e2e

import (
	"bytes"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/sandbox"
)

const keyFile = ".config/tokentray/vault.json"

var addAccount = []string{"add", "a", "oauth1", "client_id=key", "client_secret=secret"}

func emptyDesktop(t *testing.T) *rig.Desktop {
	d := rig.Start()
	t.Cleanup(d.Close)
	return d
}

// refusedWithoutReset wants tokenctl to fail in those words, and not to advise starting over.
func refusedWithoutReset(t *testing.T, d *rig.Desktop, want string, args ...string) {
	t.Helper()
	out, err := d.Command(rig.Tokenctl(), args...).CombinedOutput()
	if err == nil || !strings.Contains(string(out), want) || strings.Contains(string(out), "reset") {
		t.Errorf("tokenctl %q: %v, %s; want %q and no reset", args, err, out, want)
	}
}

func TestTheAppRecoversFromItsKeyringPromptWithoutPromptingAgain(t *testing.T) {
	for name, accident := range map[string]func(*rig.Desktop, *rig.Process){
		"dismissed": func(d *rig.Desktop, _ *rig.Process) {
			d.DismissPrompt()
			awaitReport(d, "The keyring is locked")
			awaitLog(d, "No account is being refreshed")
		},
		"restarted": func(d *rig.Desktop, keyring *rig.Process) {
			rig.Check(keyring.Process.Signal(syscall.SIGKILL))
			keyring.ExitCode()
			d.StartLockedKeyring()
			awaitReport(d, "The keyring is locked")
		},
		"left open": func(*rig.Desktop, *rig.Process) {},
	} {
		t.Run(name, func(t *testing.T) {
			d := emptyDesktop(t)
			keyring := d.StartKeyring()
			box := rig.Must(sandbox.Start(sandbox.Options{TokenLifetime: shortLife}))
			t.Cleanup(box.Close)
			d.Run(rig.Tokenctl(), rig.AddArgs(box.Account("renteon"))...)
			d.Run(rig.Tokenctl(), "login", "renteon")
			d.LockKeyring()
			d.StartPrompter()
			d.StartTray()
			d.Launch(rig.Tokentray(), "--hidden")
			rig.Await("a prompt is shown", d.ShowsPrompt)

			accident(d, keyring)
			d.UnlockCollection(rig.LoginCollection)
			awaitRefresh(box)
			awaitNoReport(d)
			d.Run(rig.Tokenctl(), "token", "renteon") // the keyring has survived it all
			if d.Prompts() != 1 {
				t.Errorf("there were %d prompts", d.Prompts())
			}
		})
	}
}

func TestTheIconReturnsWhenThePanelRestartsAfterAKeyringPrompt(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	d.LockKeyring()
	d.StartPrompter()
	d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Open TokenTray")
	d.AnswerPrompt()
	d.TrayItem("Copy token")
	d.StopTray()
	d.StartTray()
	d.TrayItem("Copy token")
}

func TestDismissingThePromptToStoreTheKeyAddsNothing(t *testing.T) {
	d := emptyDesktop(t)
	d.StartKeyring()
	d.LockKeyring()
	d.StartPrompter()
	adding := d.Launch(rig.Tokenctl(), addAccount...)
	d.DismissPrompt()
	if code := adding.ExitCode(); code == 0 || d.Read(keyFile) != nil || d.Read(".config/tokentray/accounts/a.toml") != nil {
		t.Errorf("the exit code is %d, or a file was made", code)
	}
	adding = d.Launch(rig.Tokenctl(), addAccount...)
	d.AnswerPrompt()
	if adding.ExitCode() != 0 || d.Statuses()["a"] != "signed_out" {
		t.Errorf("with the password, the exit code is %d", adding.ExitCode())
	}
}

func TestAKeyInALockedCollectionThatIsNotTheDefaultIsAskedFor(t *testing.T) {
	d := emptyDesktop(t)
	d.StartLockedKeyring()
	refusedWithoutReset(t, d, "has no collection", addAccount...)

	work := d.NewDefaultCollection("work")
	d.Run(rig.Tokenctl(), addAccount...)
	d.NewDefaultCollection("private")
	d.LockCollection(work)
	refusedWithoutReset(t, d, "the keyring is locked", "list")

	d.StartPrompter()
	listing := d.Launch(rig.Tokenctl(), "list")
	d.AnswerPrompt()
	if listing.ExitCode() != 0 {
		t.Errorf("with the password, the exit code is %d", listing.ExitCode())
	}
}

func TestAKeyringWithoutACollectionDoesNotMeanThatTheKeyIsGone(t *testing.T) {
	d := emptyDesktop(t)
	keyring := d.StartKeyring()
	d.Run(rig.Tokenctl(), addAccount...)
	keyring.Stop()
	rig.Check(os.RemoveAll(d.Path(".local/share/keyrings")))
	d.StartLockedKeyring()
	refusedWithoutReset(t, d, "has no collection", "list")
}

func TestALostVaultFileIsRebuiltFromTheRealKeyring(t *testing.T) {
	d := emptyDesktop(t)
	d.StartKeyring()
	for _, profile := range []string{"other", ".config/tokentray", "another"} {
		adding := d.Command(rig.Tokenctl(), addAccount...)
		adding.Env = append(adding.Environ(), "TOKENTRAY_HOME="+d.Path(profile))
		rig.Check(adding.Run())
	}
	before := d.Read(keyFile)
	rig.Check(os.Remove(d.Path(keyFile)))
	d.LockKeyring()
	refusedWithoutReset(t, d, "the keyring is locked", "list")

	d.StartPrompter()
	listing := d.Launch(rig.Tokenctl(), "list")
	d.AnswerPrompt()
	if listing.ExitCode() != 0 || !bytes.Equal(d.Read(keyFile), before) {
		t.Errorf("the exit code is %d, and the file is %s", listing.ExitCode(), d.Read(keyFile))
	}
	rig.Check(os.Truncate(d.Path(keyFile), 0))
	if d.Statuses()["a"] != "signed_out" || !bytes.Equal(d.Read(keyFile), before) {
		t.Errorf("the emptied file is now %s", d.Read(keyFile))
	}
}
