package gateway

import (
	"crypto/subtle"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A route is an account that has a local address.
type route struct {
	name     string
	relay    accounts.Relay
	ownKey   string // in place of the one in the vault
	standing bool   // only while the account has gateway = true
}

// hasKey goes by the route's relay, or a snapshot of it.
func (r *route) hasKey(relay accounts.Relay, key string) bool {
	want := r.ownKey
	if want == "" {
		want = relay.Key()
	}
	return want != "" && subtle.ConstantTimeCompare([]byte(key), []byte(want)) == 1
}

// routes are the accounts that are served together. One goroutine may replace them while others read.
type routes struct{ list atomic.Pointer[[]*route] }

func (rs *routes) all() []*route {
	if list := rs.list.Load(); list != nil {
		return *list
	}
	return nil
}

func (rs *routes) replace(list []*route) { rs.list.Store(&list) }

func (rs *routes) add(r *route) { rs.replace(append(slices.Clip(rs.all()), r)) }

// withKey returns nil if no route has the key.
func (rs *routes) withKey(key string) (found *route) {
	for _, r := range rs.all() {
		if r.hasKey(r.relay, key) {
			found = r
		}
	}
	return found
}

// keyLength is that of [crypto/rand.Text], which makes the keys of capital letters and the digits 2 to 7.
const keyLength = 26

// possibleKey takes in the host and port before a key, also where they are escaped for a query.
var possibleKey = lazy.Regexp(`(?i:(?:127\.0\.0\.1|localhost)(?::|%3A)\d+(?:/|%2F))?[A-Z2-7]{26,}`)

// masked returns text with the word KEY in place of each key. The keys of another process are not known
// here, so whatever stands where a local address has its key counts as one.
func (rs *routes) masked(text string) string {
	if !mayHaveKey(text) {
		return text
	}
	return possibleKey().ReplaceAllStringFunc(text, func(found string) string {
		isAddress := strings.ContainsAny(found, ":%")
		if isAddress || rs.withKey(found[:keyLength]) != nil || rs.withKey(found[len(found)-keyLength:]) != nil {
			return "KEY"
		}
		return found
	})
}

func (rs *routes) hasKeyIn(text string) bool { return rs.masked(text) != text }

// mayHaveKey reports whether text has as many of a key's characters in a row as a key has.
func mayHaveKey(text string) bool {
	inARow := 0
	for i := range len(text) {
		inARow++
		if c := text[i]; (c < 'A' || c > 'Z') && (c < '2' || c > '7') {
			inARow = 0
		}
		if inARow == keyLength {
			return true
		}
	}
	return false
}
