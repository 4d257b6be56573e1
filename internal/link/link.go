// Package link is all that passes between the resident and its window.
//
// The window is a client. It draws the [State] that it is sent, and asks the resident for everything
// that reads the vault, writes an account or talks to a provider. So it can be killed at any moment
// without losing a token, and it never needs the keyring or keeps the vault's key.
//
// The link is a pair of pipes between parent and child, which no other process can open.
package link

import (
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/prefs"
)

// What the resident sends.
var (
	Update         = Message[State]{name: "update", latestOnly: true}
	ActivityGrew   = Message[None]{name: "activity grew", latestOnly: true}
	Show           = Message[string]{name: "show"} // the account to select, if any
	Confirm        = Message[Confirmation]{name: "confirm"}
	Tell           = Message[Notice]{name: "tell"}
	NeedPassphrase = Message[Command]{name: "need passphrase"} // to be repeated once there is a vault
	AskToQuit      = Message[string]{name: "ask to quit"}      // though a login would be lost, for this reason

	// MayQuit is false if the window has something typed, and has asked the user about it.
	MayQuit = Request[None, bool]{"may quit"}
)

// What the window sends.
var (
	Shown               = Message[None]{name: "shown"}
	Focused             = Message[bool]{name: "focused"}
	Closing             = Message[int]{name: "closing"} // how many times it has followed Show
	Do                  = Message[Command]{name: "do"}
	Copy                = Message[Clip]{name: "copy"}
	UsePassphrase       = Message[string]{name: "use passphrase"}
	SetView             = Message[prefs.View]{name: "set view"}
	SetTheme            = Message[string]{name: "set theme"}
	SetCheckAfterCopy   = Message[bool]{name: "set check after copy"}
	SetClipboardSeconds = Message[int]{name: "set clipboard seconds"}
)

// What the window asks. Each is the [accounts.Manager] method of that name; a string is an account's name.
var (
	Load       = Request[None, None]{"load"}
	Prepare    = Request[None, None]{"prepare"}
	ResetVault = Request[None, None]{"reset vault"}

	Definition = Request[string, accounts.Definition]{"definition"}
	Exportable = Request[[]string, []accounts.Definition]{"exportable"}
	Add        = Request[accounts.Definition, None]{"add"}
	Set        = Request[For[flows.Settings], None]{"set"}
	Try        = Request[For[flows.Settings], None]{"try"} // Set, and repeat what failed; undone if that does not help
	Rename     = Request[For[string], None]{"rename"}      // to the new name
	Fill       = Request[map[string]map[string]string, None]{"fill"}
	Preview    = Request[[]accounts.Definition, []accounts.Preview]{"preview"}
	Import     = Request[Importing, None]{"import"}

	Sharing       = Request[For[flows.Settings], []string]{"sharing"}
	SetEverywhere = Request[For[flows.Settings], None]{"set everywhere"}

	Activity   = Request[string, []accounts.Event]{"activity"}
	Requests   = Request[string, []flows.Request]{"requests"} // the saved ones, which a [State] does not have
	Inspect    = Request[string, accounts.Inspection]{"inspect"}
	Paste      = Request[For[string], None]{"paste"}
	Sign       = Request[For[Probe], accounts.Call]{"sign"}              // the call has no reply
	Connection = Request[For[string], accounts.Connection]{"connection"} // for a URL
	Call       = Request[For[Probe], accounts.Call]{"call"}
	Act        = Request[For[Acting], flows.Outcome]{"act"}
)

// A State is all that the window draws from. It holds no tokens and no secret settings.
// Of an account's saved requests it has only the method and URL of the latest; see [Requests].
type State struct {
	Snapshot    accounts.Snapshot
	Failures    map[string]error // of the last command for an account, until it has moved on
	Prefs       prefs.Prefs
	PrefsErr    error
	Unserved    map[string]error // why an account's local address is not served
	KeyringWait bool             // the keyring has been slow to answer
	Round       Round
	HasTray     bool
	Dir         string
	Demo        bool
}

// A Round says how far Log in to all has got. It is zero while none is under way.
type Round struct {
	Account       string
	Number, Total int
}

// A Command is what a tray item, a button or a key stands for. The resident reports how it went.
type Command struct {
	Verb    Verb
	Account string
	Part    accounts.TokenKind // for CopyToken
	Among   []string           // limits LogInToAll, RefreshAll and LogOutOfAll to these accounts
}

// A Verb says what a [Command] does.
type Verb int

// The verbs.
const (
	Open Verb = iota + 1 // the window
	CopyToken
	CopyHeaders
	CopyDiagnostics
	CopyAddress // the local one
	NewAddress  // and copy it
	LogIn
	LogInSeparately // once, in a separate browser window
	LogInAsUsual    // once, in the usual browser in place of that
	LogInToAll
	StopLoggingIn // ends LogInToAll
	OpenLoginPage
	CancelLogin
	Refresh
	RefreshAll
	Check
	LogOut
	LogOutOfAll
	Remove
	ResetSecrets
	OpenSettingsFile
	TogglePin
	LookAgain // time alone may have changed the state
	Quit      // after asking the window
	QuitOnceStored
	QuitAnyway
)

// A Clip is a text for the clipboard.
type Clip struct {
	Text    string
	Secret  bool
	Done    string    // what to say once it is there, if anything
	AskedAt time.Time // of the click; a clip that took long must not land on top of a later one
}

// A Confirmation says that something was done.
type Confirmation struct {
	Account, Label, Text string
	Production           bool
}

// A Notice is a message that must not be missed.
type Notice struct{ Title, Text string }

// For is a value that concerns one account.
type For[T any] struct {
	Account string
	Value   T
}

// A Probe is a request of the Request tab.
type Probe struct {
	Request        flows.Request
	Credential     accounts.CredentialChoice
	IsOneOfSeveral bool // it is sent as several accounts, to compare their replies
}

// Importing is the arguments of an import.
type Importing struct {
	Definitions []accounts.Definition
	Options     accounts.ImportOptions
}

// Acting names one of a provider's actions, with its inputs.
type Acting struct {
	Action string
	Inputs flows.Settings
}
