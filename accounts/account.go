package accounts

import (
	"time"

	"github.com/tokentray/tokentray/flows"
)

// A Status is where an account stands.
type Status string

// The statuses, spelled as tokenctl prints them.
const (
	Unread      Status = ""           // only in a [Snapshot] that is not loaded yet
	SignedOut   Status = "signed_out" // shown as "Logged out"
	SigningIn   Status = "signing_in" // shown as "Logging in"
	Ready       Status = "ready"
	Retrying    Status = "retrying"     // the last refresh failed; the old token serves until it expires
	LoginNeeded Status = "login_needed" // expired with no way to refresh, or definitely refused
	Invalid     Status = "invalid"      // the settings or the secrets file need fixing
)

// An Account is a view of one account, for showing. It holds no tokens and no secret settings.
// Its maps and slices are shared, and must not be changed.
type Account struct {
	Name     string
	Label    string         // the name if there is none
	Provider flows.Provider // zero if the file does not say
	Settings flows.Settings
	Traits   flows.Traits

	Status          Status
	Problem         *flows.Error // why it is not ready, or why the last login or check failed
	NeedsAttention  bool         // the login has not ended, but the problem will not pass by itself
	Unchecked       bool         // the provider has said nothing yet about a new secret or a stored key; see [Manager.Verify]
	CheckFailed     bool         // the last check did, and the login has not ended
	Warnings        []string
	Unsaved         bool     // the newest login is only in this process's memory
	MissingSecrets  []string // keys still to fill in
	MissingSettings []string // the same, secret or not
	Blanks          []Blank  // what to ask for, also where the account can do without
	Editable        bool     // false if only a text editor can fix the file

	HasLogin bool // even a lapsed one
	Renews   bool // it is refreshed without the user
	IssuedAt time.Time
	Expiry   flows.Expiry
	RetryAt  time.Time
	Identity flows.Identity

	Prompt      *flows.Prompt   // of the login that is waiting
	ReceiverURL string          // if this process runs the account's receiver
	Requests    []flows.Request // recent ones, newest first
}

// A Snapshot is a view of all accounts as this process last read them.
type Snapshot struct {
	Loaded   bool      // false until the first [Manager.Load] has ended
	Err      error     // why the vault or the folder cannot be opened
	Accounts []Account // by name; until Loaded, some may be [Unread]
}
