package tree

import (
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

var (
	// placeholder is a whole value that asks to be replaced.
	placeholder = lazy.Regexp(`^(?:<+[^<>]+>+|\{[\w .:-]+\}|\[[\w .:-]+\]|[*.#]{3,}|[xX]{3,}(?:-[xX]+)*|[yY]our[A-Z]\w+|TODO` +
		`|(?i:(?:your|(?:insert|enter|paste|put|replace|add)[ _-](?:with[ _-])?your)[ _-][\w .@/-]+|[\w -]+[ _-](?:here|placeholder)` +
		`|(?:change|fill)[ _-]me(?:[ _-]in)?|replace[ _-]?me|placeholder))$`)
	// credentialPlaceholder is one only in place of a credential: a scope may well be called READ_USER.
	// To take a real credential for one costs a question; to miss one sends it to a server.
	credentialPlaceholder = lazy.Regexp(`^(?:(?:[A-Z]+_)*(?:ID|KEY|SECRET|TOKEN|USERNAME|PASSWORD|EMAIL)|client_id|client_secret|` +
		`api_key|string)$`)
	// placeInAddress is such a request inside an address.
	placeInAddress = lazy.Regexp(`\{\{[^{}]*\}\}|\{[\pL_][\pL\pN_.\- ]*\}|<+[\pL_][\pL\pN_.\- ]*>+|\[[\pL_][\pL\pN_\- ]*\]|` +
		`\b(?i:your[_-][\w-]+)|\b[A-Z]+(?:_[A-Z]+)*_(?:ID|DOMAIN|HOST|NAME|URL)\b`)
)

// IsPlaceholder reports whether a whole value asks to be replaced, as <client id> does.
func IsPlaceholder(text string) bool {
	const longest = 100
	return len(text) <= longest && placeholder().MatchString(strings.TrimSpace(text))
}

// IsCredentialPlaceholder is [IsPlaceholder] for a credential, where a word such as CLIENT_ID is one too.
func IsCredentialPlaceholder(text string) bool {
	return IsPlaceholder(text) || credentialPlaceholder().MatchString(text)
}

// BlankedAddress turns the placeholders of an address into variables. Those in the query may be meant.
func BlankedAddress(address string) string {
	address, query, hasQuery := strings.Cut(strings.TrimSpace(address), "?")
	address = placeInAddress().ReplaceAllStringFunc(address, blank.Variable)
	if hasQuery {
		return address + "?" + query
	}
	return address
}

// Wanted is written for a value that an account needs and that the file has no variable for.
const Wanted = "<wanted>"
