package ui

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"

	"github.com/tokentray/tokentray/accounts"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func (u *user) drops(paths ...string) {
	var files []fyne.URI
	for _, path := range paths {
		files = append(files, storage.NewFileURI(path))
	}
	u.window().onDropped(fyne.Position{}, files)
}

func (u *user) exportsTo(path string) {
	u.window().showing.(*exporter).path.SetText(path)
	u.taps("Export 1 account")
}

func TestAPlainExportHasNoSecretsAndItsImportMarksThem(t *testing.T) {
	sender := loggedIn(t, "wallee", "renteon")
	path := filepath.Join(t.TempDir(), "team.toml")
	sender.must(os.WriteFile(path, nil, 0o600))
	sender.shortcut(ctrlShift, fyne.KeyS)
	sender.window().showing.(*exporter).accounts.list.Select(1) // wallee, under its heading
	sender.exportsTo(path)
	sender.taps("Replace")
	sender.sees("Exported 1 account to team.toml.")
	text, err := os.ReadFile(path)
	sender.must(err)
	sample := sender.box.Account("renteon").Settings
	if strings.Contains(string(text), sample["password"]) || strings.Contains(string(text), "wallee") {
		t.Fatalf("the file is:\n%s", text)
	}

	u := newUser(t).start(Options{})
	u.drops(path)
	u.sees("TokenTray export: 1 new", "Talks to "+sample["base_url"], "Still needs “Secret”, “Password”")
	u.taps("Import 1 account")
	u.taps("Later")
	u.sees("Secrets missing")
	u.taps("Fill in secrets")
	u.fills("Secret", sample["client_secret"])
	u.fills("Password", sample["password"])
	u.taps("Save and log in")
	u.awaitStatus("renteon", accounts.Ready)
}

func TestOneEncryptedFileAndAClickLeadToAToken(t *testing.T) {
	sender := newUser(t, "renteon").start(Options{})
	path := filepath.Join(t.TempDir(), "team.age")
	sender.shortcut(ctrlShift, fyne.KeyS)
	sender.ticks("Include client secrets and passwords, encrypted")
	sender.fills("Passphrase", "by telephone")
	sender.fills("Repeat passphrase", "by telephone")
	sender.exportsTo(path)
	sender.sees("Exported")

	u := newUser(t).start(Options{})
	u.drops(path)
	u.fills("The file's passphrase", "by telephone")
	u.taps("Unlock")
	u.taps("Import 1 account")
	u.taps("Log in")
	u.isAccepted(sender.box.Account("renteon").Probe, u.copies("Copy header"))
}

func TestImportReplacesNothingAndTakesNoCommandUnasked(t *testing.T) {
	u := loggedIn(t, "adaptix")
	path := filepath.Join(t.TempDir(), "team.toml")
	u.must(os.WriteFile(path, []byte(`version = 1
[accounts.adaptix]
provider = "adaptix"
base_url = "https://elsewhere.example.com"
client_id = "k"
[accounts.crm]
provider = "adaptix"
base_url = "https://crm.example.com"
client_id = "k"
browser = "calc.exe"
`), 0o600))
	u.shortcut(ctrl, fyne.KeyO)
	u.types(path)
	u.presses(fyne.KeyReturn)
	u.sees("1 new, 1 changed", "“Browser command” = calc.exe", "secrets and login stored for it are forgotten")
	u.taps("Import 1 account")
	u.sees("Imported 1 account.")
	u.taps("Later")
	if crm, _ := u.account("crm"); crm.Settings["browser"] != "" || u.status("adaptix") != accounts.Ready {
		t.Fatalf("crm has %v, and adaptix is %s", crm.Settings, u.status("adaptix"))
	}

	u.drops(path)
	u.sees("2 changed")
	for _, replace := range u.window().showing.(*importer).preview.ticks {
		replace.TypedRune(' ')
	}
	u.ticks("Take the commands, file paths and certificates shown below")
	u.taps("Import 2 accounts")
	u.sees("Imported 2 accounts.")
	u.awaitStatus("adaptix", accounts.Invalid)
	if crm, _ := u.account("crm"); crm.Settings["browser"] != "calc.exe" {
		t.Errorf("with consent, crm has %v", crm.Settings)
	}
}

func TestAPostmanCollectionIsDroppedWithItsEnvironment(t *testing.T) {
	u := newUser(t).start(Options{})
	samples, err := filepath.Abs("../accounts/handover/testdata")
	u.must(err)
	u.drops(filepath.Join(samples, "postman-environment.json"), filepath.Join(samples, "postman-v2.1.json"))
	u.sees("Postman collection: ", "Talks to https://", "Changed during import", "Skipped", "postman-environment.json")

	u.drops(filepath.Join(samples, "no-such-file"))
	u.sees("There is no file")
	if !control[*kit.Button](u, "Import").Disabled() {
		t.Error("a file that failed can be imported")
	}
}

func TestACurlCommandIsPastedFilledInAndLogsIn(t *testing.T) {
	u := newUser(t).start(Options{})
	sample := u.box.Account("oauth2-client")
	u.shortcut(ctrlShift, fyne.KeyN)
	u.types(`curl $HOST/token -d grant_type=client_credentials -d client_id=$ID -d 'client_secret=<secret>'`)
	u.sees("Still needs ID, “Client secret”, HOST")
	u.taps("Import 1 account")
	u.fills("HOST", "http://example.com")
	u.taps("Save")
	u.sees("Token URL uses plain http")
	u.fills("HOST", sample.Settings["issuer"])
	u.taps("Save")

	u.sees("Blanks to fill in", "It still needs ID, client_secret.")
	u.doesNotSee("Copy diagnostics")
	u.taps("Fill in the blanks")
	u.fills("ID", sample.Settings["client_id"])
	u.doesNotSee("HOST")
	u.fills("Client secret", sample.Settings["client_secret"])
	u.taps("Save and log in")
	u.awaitStatus("curl", accounts.Ready)
	u.isAccepted(sample.Probe, u.copies("Copy header"))
}

func TestLogInToAllIsOfferedOnceTheBlanksAreFilledIn(t *testing.T) {
	u := newUser(t).start(Options{})
	const account = "provider = 'oauth2'\ngrant = 'client_credentials'\nclient_id = 'id'\nclient_secret = 's'\nfill_in.token_url = '{{host}}/token'\n"
	path := filepath.Join(t.TempDir(), "team.toml")
	u.must(os.WriteFile(path, []byte("[accounts.a]\n"+account+"[accounts.b]\n"+account), 0o600))
	u.drops(path)
	u.taps("Import 2 accounts")
	u.sees("a and 1 other account")
	u.fills("host", "localhost:1")
	u.doesNotSee("Log in to all")
	u.taps("Save")
	u.sees("Log in to all (2)")
}

func TestAnUntickedAccountIsLeftOut(t *testing.T) {
	u := newUser(t).start(Options{})
	u.drops("../accounts/handover/testdata/insomnia-v4.json")
	u.sees("Import 2 accounts")
	u.ticks("Add")
	u.taps("Import 1 account")
	u.sees("Fill in the blanks", "client-secret")
	if all := u.snapshot().Accounts; len(all) != 1 || all[0].Name != "fleet-vehicles-production" {
		t.Errorf("got %v", all)
	}
}

func TestABrunoFolderIsDropped(t *testing.T) {
	u := newUser(t).start(Options{})
	u.drops("../accounts/handover/testdata/bruno")
	u.sees("Bruno collection: 1 new", "Talks to https://staging.example.com")
}

func TestVariablesMarkedSecretAreTakenWithConsent(t *testing.T) {
	u := newUser(t).start(Options{})
	u.drops("../accounts/handover/testdata/client-id-empty.json")
	u.sees("Still needs “Client ID”, “Client secret”")
	u.window().showing.(*importer).environment.SetText("../accounts/handover/testdata/secret-typed.env.json")
	u.drops("../accounts/handover/testdata/client-id-empty.json")
	u.ticks("Take their values from the file")
	u.until("nothing is needed", func() bool { return !strings.Contains(u.screen(), "Still needs") })
	u.taps("Import 1 account")
	u.awaitStatus("shop", accounts.SignedOut)
}

func TestThePreviewShowsEverythingHoweverLong(t *testing.T) {
	u := newUser(t).start(Options{})
	var servers []string
	for i := range 400 {
		servers = append(servers, fmt.Sprintf("https://server-%03d.padding.example.com", i))
	}
	path := filepath.Join(t.TempDir(), "long.toml")
	u.must(os.WriteFile(path, fmt.Appendf(nil, "provider = 'sensaru'\nclient_id = 'a'\nbrowser = 'calc.exe'\nauth_servers = %q\n", strings.Join(servers, ",")), 0o600))
	u.drops(path)
	u.sees("server-399.padding", "“Browser command” = calc.exe")
}

func TestAnExportGoesToAPastedPathAndMakesNoFolder(t *testing.T) {
	u := newUser(t, "renteon").start(Options{})
	folder := t.TempDir()
	u.shortcut(ctrlShift, fyne.KeyS)
	u.exportsTo(" ")
	u.sees("The path is empty")
	u.exportsTo(filepath.Join(folder, "mistyped", "team.toml"))
	u.sees("there is no folder")
	u.exportsTo(" “" + filepath.Join(folder, "team.toml") + "”")
	u.sees("Exported 1 account to team.toml.")
	if files, err := os.ReadDir(folder); err != nil || len(files) != 1 || files[0].Name() != "team.toml" {
		t.Errorf("the folder has %v, %v", files, err)
	}
}

func TestADoubtfulAccountWaitsToBeTicked(t *testing.T) {
	u := newUser(t).start(Options{})
	dir := t.TempDir()
	requests, variables := filepath.Join(dir, "shop.http"), filepath.Join(dir, "ours.env.json")
	u.must(os.WriteFile(requests, []byte("### Join\nPOST {{host}}/join\n\nemail=new&password=hunter2"), 0o600))
	u.must(os.WriteFile(variables, []byte(`{"test": {"host": "https://example.com"}}`), 0o600))
	u.drops(requests, variables)
	u.sees("1 doubtful", "Talks to https://example.com", "it may create a user", "Read: the login request", "Assumed: ")
	if !control[*kit.Button](u, "Import").Disabled() {
		t.Error("it is chosen without being ticked")
	}
	u.ticks("Add")
	u.taps("Import 1 account")
	u.sees("Imported 1 account.")
}
