// Package account is one account as a value: its settings, its stored record, and the rules for
// what follows from them. Nothing here has a lock or writes a file.
package account

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/internal/network"
	"github.com/tokentray/tokentray/accounts/internal/settingsfile"
	"github.com/tokentray/tokentray/flows"
)

// The warnings that come from an account's state.
const (
	ExposedWarning  = "plain http lets others on the network read requests and replies; use https if the server has it"
	EstimateWarning = "the login is older than it was expected to get, and may be refused; if it is, log in again"
)

// A State is an account as it was read at one moment. It never changes.
type State struct {
	Name   string
	File   settingsfile.File
	Record Record

	RecordErr      error          // why the secrets cannot be read; they must then not be written
	Problem        error          // why the account cannot be used; nil if it can
	MissingSecrets []string       // the required ones that it lacks, and those that an import left blank
	Blanks         []blank.Blank  // all that it lacks
	Settings       flows.Settings // effective, with the secrets
	Reopened       bool           // the login has ended, but under other settings, so the provider is to be asked again
	Flow           flows.Flow     // nil if there is a problem
	Env            flows.Env
	Network        network.Settings
	PKCS12         bool // the client certificate is in that format
	Traits         flows.Traits
	Server         string // see serverOf

	outdated string        // the key of a setting that has changed since the login
	user     clientUser    // see [Users]
	exposed  bool          // it uses plain http without allow_http, which its provider tolerates
	doubts   []string      // about its settings
	setBack  time.Duration // the clock's, when this process first saw the credential
}

// An Opener makes the states of the accounts in one folder.
type Opener struct {
	Dir       string
	Clock     *clock.Clock
	Transport http.RoundTripper // nil for the network, with each account's certificates and proxy
}

// Open works out what follows from the two files. It takes over the flow of the state before, which
// may be nil, if the settings are the same, since flows remember servers and endpoints.
func (o Opener) Open(name string, file settingsfile.File, r Record, recordErr error, before *State) *State {
	s := &State{Name: name, File: file, Record: r, RecordErr: recordErr, setBack: o.Clock.Read().SetBack}
	if before != nil && r.Login != nil && r.LoginID() == before.Record.LoginID() &&
		r.Login.Credential.IssuedAt.Equal(before.Record.Login.Credential.IssuedAt) {
		s.setBack = before.setBack
	}
	if s.Problem = cmp.Or(file.Fatal, file.Problems.Err(), recordErr); s.Problem != nil {
		return s
	}
	var problems flows.Problems
	s.Settings, problems = file.Provider.Resolve(file.Settings.With(r.Secrets))
	unfilled := s.Unfilled()
	s.MissingSecrets = unfilled.MissingSecrets(file.Provider, s.Settings)
	s.Blanks = unfilled.List(file.Provider, s.Settings)
	s.Network = network.SettingsOf(o.Dir, s.Settings)
	review := s.Network.Review()
	s.PKCS12, s.doubts = review.PKCS12, doubts(file.Provider, s.Settings, review.Faults)
	s.exposed = len(problems) == 0 && !s.Settings.On("allow_http") && len(file.Provider.PlainHTTP(s.Settings)) > 0
	for i, problem := range problems {
		if !slices.Contains(s.MissingSecrets, problem.Field) {
			problems[i] = file.Place(problem)
		}
	}
	switch waiting := unfilled.Problem(s.Blanks); {
	case waiting != nil:
		s.Problem = waiting
	case len(problems) > 0:
		s.Problem = problems
	case before != nil && before.Flow != nil && before.File.Provider.Name == file.Provider.Name && maps.Equal(before.Settings, s.Settings):
		s.Flow, s.Env, s.Traits, s.Server = before.Flow, before.Env, before.Traits, before.Server
	default:
		s.Env = flows.Env{Transport: o.Transport, Now: o.Clock.Now, AllowHTTP: file.Provider.AllowsHTTP(s.Settings), APIHeaders: s.Settings.APIHeaders()}
		s.Env.ExpiredStatuses = expiredStatuses(s.Settings)
		if o.Transport == nil {
			s.Env.Transport = s.Network
		}
		if flow, err := file.Provider.New(s.Settings, s.Env); err != nil {
			s.Problem = file.Place(flows.AsError(err))
		} else {
			s.Flow, s.Traits = flow, flow.Traits()
			s.Server = serverOf(file.Provider, s.Settings, s.Traits)
		}
	}
	s.hold()
	s.outdated = s.changedSinceLogin()
	s.user = s.findClientUser()
	s.reviewTroubles()
	return s
}

func expiredStatuses(settings flows.Settings) (statuses []int) {
	for _, item := range settings.List("expired_status") {
		status, _ := strconv.Atoi(item) // cleaning has refused all else
		statuses = append(statuses, status)
	}
	return statuses
}

func (s *State) changedSinceLogin() string {
	l := s.Record.Login
	if l == nil {
		return ""
	}
	if changed := l.OutdatedBy(s.File.Provider, s.Settings); changed != "" {
		return changed
	}
	for _, key := range slices.Sorted(maps.Keys(s.Traits.TiedTo)) {
		then, known := l.IssuedFor[key] // see [State.RecordForEdit]
		if known && then != s.Traits.TiedTo[key] {
			return key
		}
	}
	return ""
}

// API is the address that paths are relative to unless api_url is set, or "".
func (s *State) API() string {
	if s.Unbound() != nil {
		return s.Traits.API
	}
	return cmp.Or(s.Record.Login.Credential.API, s.Traits.API)
}

// BaseURL is the address that paths are relative to, or "".
func (s *State) BaseURL() string {
	if own := s.Settings["api_url"]; own != "" {
		return own
	}
	return s.API()
}

// HasCheck reports whether there may be a way to ask whether the login is good.
func (s *State) HasCheck() bool {
	_, checks := s.Flow.(flows.Checker)
	return checks || s.Settings["check_url"] != ""
}

// reviewTroubles forgets the failures that the settings have changed since, so that the provider is
// asked again. A refused password is remembered until it is another one.
func (s *State) reviewTroubles() {
	isOld := func(f *Failure) bool { return f != nil && f.Settings != s.digest() }
	if isOld(s.Record.FailedCheck) {
		s.Record.FailedCheck = nil
		s.Record.Untried = cmp.Or(s.Record.Untried, NewSettings)
	}
	f := s.Record.LastFailure.completed(s.digest)
	switch {
	case f.Is(Ended) && f.ByCheck && s.Refresher() != nil: // TokenTray 1.0 took any 401 for the end
		f = nil
	case f.Is(Ended) && isOld(f):
		s.Reopened, f = true, f.withoutWaits()
	case f.Is(Ended):
	case f.Is(PasswordRefused) && s.Record.LoginRefused:
	case isOld(f):
		f = nil
		s.Record.Untried = cmp.Or(s.Record.Untried, NewSettings)
	}
	s.Record.LastFailure = f
}

// serverOf names the server that refreshes a login, well enough to tell it from others.
func serverOf(provider flows.Provider, settings flows.Settings, traits flows.Traits) string {
	origins := slices.Clone(traits.Servers)
	for _, f := range provider.Fields {
		if f.Binds && f.Type.IsAddress() {
			origins = append(origins, flows.Origin(settings[f.Key]))
		}
	}
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(origins))), " ")
}

// Own returns the settings that the user has given, with the secrets and without defaults.
func (s *State) Own() flows.Settings {
	open, secret := s.File.Provider.Split(s.File.Settings.With(s.Record.Secrets))
	return open.With(secret)
}

// Unfilled returns the templates of the settings that have not been given a value since the import.
func (s *State) Unfilled() blank.Templates {
	return s.File.Unfilled.Open(s.File.Provider, s.File.Settings.With(s.Record.Secrets))
}

// Warnings are what the user should know though the account can be used.
func (s *State) Warnings(at clock.Moment) []string {
	var warnings []string
	if notice := s.Credential(at).Identity.Notice; notice != "" {
		warnings = append(warnings, notice)
	}
	if warning := s.ExpiryWarning(at); warning != "" && s.Problem == nil && s.Lapsed(at) == nil && s.Serves(at) {
		warnings = append(warnings, warning)
	}
	if s.exposed {
		warnings = append(warnings, ExposedWarning)
	}
	return append(warnings, s.doubts...)
}
