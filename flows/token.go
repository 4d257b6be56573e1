package flows

import (
	"encoding/base64"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Inspector can read the fields of its provider's own token format.
type Inspector interface {
	Inspect(token string) []Pair
}

// DecodeBase64 reads base64 in the standard or the URL alphabet, with or without padding.
func DecodeBase64(text string) ([]byte, error) {
	text = strings.NewReplacer("-", "+", "_", "/").Replace(strings.TrimRight(text, "="))
	return base64.RawStdEncoding.DecodeString(text)
}

// UnverifiedClaims returns the claims of a JWT without checking its signature, or nil for any other token.
func UnverifiedClaims(token string) Object {
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return nil
	}
	payload, err := DecodeBase64(parts[1])
	if err != nil {
		return nil
	}
	claims, _ := ParseObject(payload)
	return claims
}

// Time reads a member that counts seconds since 1970; it is the zero time where there is none.
func (o Object) Time(path string) time.Time {
	const endOfYear9999 = 253402214400
	if seconds, _ := strconv.ParseFloat(o.String(path), 64); seconds > 0 {
		return time.Unix(int64(min(seconds, endOfYear9999)), 0)
	}
	return time.Time{}
}

// DescribeClaims lists a JWT's claims by name, with its times also in words.
func DescribeClaims(token string) []Pair {
	claims := UnverifiedClaims(token)
	var described []Pair
	for _, name := range slices.Sorted(maps.Keys(claims)) {
		value := claims.String(name)
		if value == "" {
			value = string(claims[name])
		}
		if at := claims.Time(name); !at.IsZero() && slices.Contains([]string{"exp", "iat", "nbf", "auth_time", "updated_at"}, name) {
			value += at.Local().Format(" (2 Jan 2006 15:04:05 MST)")
		}
		described = append(described, Pair{name, value})
	}
	return described
}

// Missing returns the scopes that were asked for and not granted.
func Missing(asked, granted []string) []string {
	var missing []string
	for _, scope := range asked {
		if !slices.Contains(granted, scope) {
			missing = append(missing, scope)
		}
	}
	return missing
}
