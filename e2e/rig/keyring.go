//go:build e2e

package rig

import (
	"bytes"
	"os"
	"strings"

	"github.com/godbus/dbus/v5"
)

const (
	keyringPassword = "a throwaway password"
	secretsName     = "org.freedesktop.secrets"
	secretsAPI      = "org.freedesktop.Secret.Service."
	// passwordAPI is GNOME Keyring's own, and takes a collection's password without a prompt.
	passwordAPI = "org.gnome.keyring.InternalUnsupportedGuiltRiddenInterface."

	// LoginCollection is the collection that [Desktop.StartKeyring] makes.
	LoginCollection dbus.ObjectPath = "/org/freedesktop/secrets/collection/login"
)

// StartKeyring starts an unlocked GNOME Keyring.
func (d *Desktop) StartKeyring() *Process {
	command := d.Command("gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets")
	command.Stdin = strings.NewReader(keyringPassword)
	daemon := d.launch(command)
	Await("the keyring is up", func() bool {
		var login dbus.ObjectPath
		err := d.secretService().Call(secretsAPI+"ReadAlias", 0, "default").Store(&login)
		return err == nil && login != "/"
	})
	return daemon
}

// StartLockedKeyring starts GNOME Keyring with the collections that it had before, if any.
func (d *Desktop) StartLockedKeyring() *Process {
	daemon := d.Launch("gnome-keyring-daemon", "--foreground", "--components=secrets")
	Await("the keyring is up", func() bool { return d.secretService().Call(secretsAPI+"ReadAlias", 0, "default").Err == nil })
	return daemon
}

// LockKeyring locks the login collection. Without [Desktop.StartPrompter], each prompt counts as dismissed.
func (d *Desktop) LockKeyring() { d.LockCollection(LoginCollection) }

// LockCollection locks any collection.
func (d *Desktop) LockCollection(collection dbus.ObjectPath) {
	Check(d.secretService().Call(secretsAPI+"Lock", 0, []dbus.ObjectPath{collection}).Err)
}

// UnlockCollection unlocks one without a prompt, as the screen lock does.
func (d *Desktop) UnlockCollection(collection dbus.ObjectPath) {
	Check(d.secretService().Call(passwordAPI+"UnlockWithMasterPassword", 0, collection, d.password()).Err)
}

// NewDefaultCollection makes an unlocked collection, and makes it the default.
func (d *Desktop) NewDefaultCollection(label string) (collection dbus.ObjectPath) {
	properties := map[string]dbus.Variant{"org.freedesktop.Secret.Collection.Label": dbus.MakeVariant(label)}
	Check(d.secretService().Call(passwordAPI+"CreateWithMasterPassword", 0, properties, d.password()).Store(&collection))
	Check(d.secretService().Call(secretsAPI+"SetAlias", 0, "default", collection).Err)
	return collection
}

type secret struct {
	Session           dbus.ObjectPath
	Parameters, Value []byte
	ContentType       string
}

func (d *Desktop) password() secret {
	s := secret{Value: []byte(keyringPassword), ContentType: "text/plain"}
	Check(d.secretService().Call(secretsAPI+"OpenSession", 0, "plain", dbus.MakeVariant("")).Store(new(dbus.Variant), &s.Session))
	return s
}

func (d *Desktop) secretService() dbus.BusObject {
	return d.bus.Object(secretsName, "/org/freedesktop/secrets")
}

// StartPrompter starts the program that draws GNOME Keyring's prompts, and starts counting them.
func (d *Desktop) StartPrompter() {
	monitor := d.Command("dbus-monitor", "interface=org.freedesktop.Secret.Prompt,member=Prompt")
	calls := Must(os.Create(d.Path("prompts")))
	defer calls.Close()
	monitor.Stdout = calls
	d.launch(monitor)
	Await("prompts are counted", func() bool { return len(d.Read("prompts")) > 0 })

	prompter := d.Command("/usr/libexec/gcr-prompter")
	prompter.Env = append(prompter.Environ(), "GCR_PERSIST=1", "NO_AT_BRIDGE=1")
	d.launch(prompter)
	Await("the prompter is up", func() bool {
		return d.bus.BusObject().Call("org.freedesktop.DBus.GetNameOwner", 0, "org.gnome.keyring.SystemPrompter").Err == nil
	})
}

// Prompts is how many the keyring has been asked to show.
func (d *Desktop) Prompts() int { return bytes.Count(d.Read("prompts"), []byte("member=Prompt")) }

// ShowsPrompt reports whether a prompt is on the screen.
func (d *Desktop) ShowsPrompt() bool { return d.promptWindow() != "" }

func (d *Desktop) promptWindow() string {
	out, _ := d.Command("xdotool", "search", "--onlyvisible", "--class", "gcr-prompter").Output() // it fails when there is none
	id, _, _ := strings.Cut(string(out), "\n")
	return id
}

// DismissPrompt waits for a prompt, and cancels it.
func (d *Desktop) DismissPrompt() { d.endPrompt(func() { d.Press("Escape") }) }

// AnswerPrompt waits for a prompt, and types the password.
func (d *Desktop) AnswerPrompt() {
	d.endPrompt(func() {
		d.Type(keyringPassword)
		d.Press("Return")
	})
}

func (d *Desktop) endPrompt(answer func()) {
	Await("a prompt is shown", d.ShowsPrompt)
	d.Run("xdotool", "windowactivate", "--sync", d.promptWindow())
	answer()
	Await("the prompt is gone", func() bool { return !d.ShowsPrompt() })
}
