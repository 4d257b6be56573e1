//go:build e2e && dist

package dist

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/gateway"
)

// wine unpacks the Windows release on a desktop with a Wine prefix of its own.
func wine(t *testing.T) *rig.Desktop {
	d := emptyWine(t)
	d.Run("unzip", released(t, "*.zip"))
	return d
}

func emptyWine(t *testing.T) *rig.Desktop {
	d := desktop(t)
	d.Env = append(d.Env, "WINEPREFIX="+d.Path("wine"), "WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=")
	d.Run("wine", "wineboot", "--init")
	t.Cleanup(func() { _ = d.Command("wineserver", "--kill").Run() }) // it fails if Wine has already ended
	d.Run("x86_64-w64-mingw32-gcc", "-shared", "-o", "wine/drive_c/windows/system32/bcryptprimitives.dll",
		rig.Must(filepath.Abs("testdata/bcryptprimitives.c")), "-ladvapi32")
	// Wine's desktop ends with its last program. A paste then gets no answer, and the next start takes seconds.
	d.Launch("wine", "notepad")
	rig.Await("Wine's desktop is up", func() bool { return visible(d, "--name", "Notepad") != "" })
	d.Run("xdotool", "windowminimize", "--sync", visible(d, "--name", "Notepad"))
	return d
}

// logIn gives the profile a login whose server is gone, so that its token can only come from the vault.
func logIn(d *rig.Desktop, tokenctl, token string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"access_token":%q,"expires_in":36000}`, token)
	}))
	defer server.Close()
	d.Run("wine", tokenctl, "add", "orders", "oauth2", "grant=client_credentials", "token_url="+server.URL, "client_id=id", "client_secret=secret")
	d.Run("wine", tokenctl, "login", "orders")
}

// The tray menu's items in a profile with one account, as pixels from its top or, if negative, its bottom.
const openItem, copyItem, quitItem = 10, -55, -11

func visible(d *rig.Desktop, by, pattern string) string {
	out, _ := d.Command("xdotool", "search", "--onlyvisible", by, pattern).Output() // it fails when there is none
	return strings.TrimSpace(string(out))
}

// wineTray is the window in which Wine shows tray icons, or "" while there are none.
func wineTray(d *rig.Desktop) string { return visible(d, "--name", "Wine System Tray") }

// clickInTray needs the app's window to be closed, so that the menu is its only one.
func clickInTray(d *rig.Desktop, item int) {
	rig.Await("the tray icon is shown", func() bool { return wineTray(d) != "" })
	var menu string
	var width, height int
	rig.Await("the menu lists the account", func() bool {
		const heightWithAccount = 100
		if menu = visible(d, "--class", "tokentray.exe"); menu != "" {
			_, size, _ := strings.Cut(d.Run("xdotool", "getwindowgeometry", menu), "Geometry: ")
			if rig.Must(fmt.Sscanf(size, "%dx%d", &width, &height)); height >= heightWithAccount {
				return true
			}
		}
		d.Run("xdotool", "mousemove", "--window", wineTray(d), "4", "9", "click", "3", "sleep", "2")
		return false
	})
	d.Run("xdotool", "mousemove", "--window", menu, strconv.Itoa(width/2), strconv.Itoa((item+height)%height), "sleep", "0.2", "click", "1")
	rig.Await("the menu closes", func() bool { return visible(d, "--class", "tokentray.exe") != menu })
}

func TestOnWindowsTheTrayCopiesASecretAndOutlivesItsWindow(t *testing.T) {
	d := wine(t)
	logIn(d, "tokenctl.exe", "the-token")
	app := d.Launch("wine", "tokentray.exe", "--hidden")
	for range 2 {
		clickInTray(d, openItem)
		d.AwaitWindow()
		d.Press("alt+F4")
		rig.Await("the window closes", func() bool { return d.Window() == "" })
	}

	clickInTray(d, copyItem)
	rig.Await("the token is copied", func() bool { return d.Clipboard() == "the-token" })
	// Wine offers each format of the Windows clipboard to X11 under its name.
	format := func(name string) string { return d.Run("xclip", "-out", "-selection", "clipboard", "-target", name) }
	if formats := format("TARGETS"); !strings.Contains(formats, "ExcludeClipboardContentFromMonitorProcessing") {
		t.Errorf("the formats are:\n%s", formats)
	}
	for _, name := range []string{"CanIncludeInClipboardHistory", "CanUploadToCloudClipboard"} {
		if got := format(name); got != "\x00\x00\x00\x00" {
			t.Errorf("%s is %q", name, got)
		}
	}

	clickInTray(d, quitItem)
	if code := app.ExitCode(); code != 0 {
		t.Errorf("it exited with %d", code)
	}
	rig.Await("the clipboard is cleared", func() bool { return d.Clipboard() == "" })
}

func TestOnWindowsALargeTokenOutlivesItsProcessWithTheKeyInTheCredentialStore(t *testing.T) {
	token := strings.Repeat("0123456789abcdef", 512)
	d := wine(t)
	logIn(d, "tokenctl.exe", token)
	if got := d.Run("wine", "tokenctl.exe", "token", "orders"); got != token {
		t.Errorf("the token has %d bytes, want %d", len(got), len(token))
	}

	var key struct{ Kind, Recipient string }
	rig.Check(json.Unmarshal([]byte(d.Run("sh", "-c", "cat wine/drive_c/users/*/AppData/Roaming/tokentray/vault.json")), &key))
	stored := d.Run("wine", "reg", "query", `HKCU\Software\Wine\Credential Manager`)
	if key.Kind != "keyring" || !strings.Contains(stored, "TokenTray:"+key.Recipient) {
		t.Errorf("the vault is of kind %q, and the credential store has:\n%s", key.Kind, stored)
	}

	d.Launch("wine", "tokentray.exe")
	d.AwaitWindow()
	rig.Await("Enter copies the token in the window", func() bool {
		d.Press("Return")
		return d.Clipboard() == token
	})
}

// Wine has one user. A program outside Wine stands for one whose owner Windows cannot name.
func TestOnWindowsAnAddressWithoutAKeyServesOnlyThisUser(t *testing.T) {
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.Header.Get("Authorization")) }))
	defer api.Close()
	d, tokenctl := emptyWine(t), released(t, "tokenctl_*_windows_amd64.exe")
	port := gateway.SparePort(nil)
	address := gateway.Address(port, "")
	d.Run("wine", tokenctl, "add", "orders", "apikey", "token=the-token", "api_url="+api.URL)
	d.Run("wine", tokenctl, "add", "caller", "apikey", "token=another-token", "api_url="+address)
	d.Launch("wine", tokenctl, "gateway", "orders", "--no-key", "--port", strconv.Itoa(port))

	var outside []byte
	rig.Await("the address is served", func() bool {
		outside, _ = d.Command("curl", "--silent", address).Output() // it fails until then
		return len(outside) > 0
	})
	if !strings.Contains(string(outside), "foreign_user") {
		t.Errorf("a program outside Wine got %s", outside)
	}
	if got := d.Run("wine", tokenctl, "call", "caller", "/orders"); got != "Bearer the-token" {
		t.Errorf("a program of the same user got %s", got)
	}
}

func TestTheWindowsAppHasAnIconAndNoConsole(t *testing.T) {
	d := desktop(t)
	d.Run("unzip", released(t, "*.zip"))
	if headers := d.Run("x86_64-w64-mingw32-objdump", "-p", "-h", "tokentray.exe"); !strings.Contains(headers, "(Windows GUI)") || !strings.Contains(headers, ".rsrc") {
		t.Error("tokentray.exe is a console program, or has no resources")
	}
}
