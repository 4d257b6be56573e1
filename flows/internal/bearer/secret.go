package bearer

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// looksSecret reports whether an extra field should not be shown. It errs on the side of masking,
// since the field may be another token under a name of the server's own.
func looksSecret(path, value string) bool {
	const (
		shortestOpaque = 32
		longestID      = 40 // a UUID, or a SHA-1 digest in hex
	)
	names := strings.Split(strings.ToLower(path), ".")
	last := strings.NewReplacer("_", "", "-", "").Replace(names[len(names)-1])
	switch {
	case isUnderSecretName(names, value), slices.Contains([]string{"sid", "auth", "session"}, last):
		return true
	case strings.HasSuffix(last, "sessionid"), strings.HasSuffix(last, "ticket"):
		return true
	case strings.Contains(value, "://"):
		return slices.ContainsFunc(flows.Request{URL: value}.Params(), func(p flows.Pair) bool { return looksSecret(p.Name, p.Value) })
	}
	isID := strings.HasSuffix(last, "id") && len(value) <= longestID
	return len(value) >= shortestOpaque && !isID && !strings.ContainsAny(value, " @")
}

// isUnderSecretName reports whether any name of a path is secret. An object that is just called token
// is an exception, since Keystone and others describe the token in it: its user, roles and times.
func isUnderSecretName(names []string, value string) bool {
	isIndex := func(name string) bool { return strings.Trim(name, "0123456789") == "" }
	names = slices.DeleteFunc(slices.Clone(names), isIndex)
	for i, name := range names {
		isDescription := name == "token" && describesToken(names[i+1:], value)
		if isSecretPart(name) && !isDescription {
			return true
		}
	}
	return false
}

// describesToken tells what is at a path inside the object token from what may be the token itself.
func describesToken(path []string, value string) bool {
	holders := []string{"id", "value", "data", "raw", "string", "access", "refresh", "code"}
	if len(path) == 0 || slices.Contains(holders, path[0]) {
		return false
	}
	length, at := lengthOrTime(value)
	isTime := length > 0 && strings.Contains(path[0], "expire") || !at.IsZero() || !dateWithoutZone(value).IsZero()
	return len(path) > 1 || isTime || secretname.IsWords(value) || path[0] == "audit_ids"
}

// isSecretPart knows that whoever has the address of Slack's incoming_webhook can post to it.
func isSecretPart(name string) bool {
	return secretname.Is(name) || secretname.Is(strings.TrimSuffix(name, "s")) || strings.Contains(name, "webhook")
}
