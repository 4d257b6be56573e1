package present

import (
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// LongestLabel is how much of a label fits in a menu or a notification.
const LongestLabel = 44

// ShortLabel cuts a label to [LongestLabel].
func ShortLabel(label string) string { return plain.Elide([]rune(label), LongestLabel) }

// TokenTitle is what a part of a credential is called.
func TokenTitle(kind accounts.TokenKind) string {
	return map[accounts.TokenKind]string{
		accounts.AccessToken: "token", accounts.TokenSecret: "token secret", accounts.RefreshToken: "refresh token", accounts.IDToken: "ID token",
	}[kind]
}

// Sentences is an error as running text. If it is about an account, give the fields of that account's form.
func Sentences(err error, fields ...flows.Field) string {
	problem := Relabelled(flows.AsError(err), fields)
	return strings.TrimSpace(plain.Sentence(problem.What()) + " " + plain.Sentence(problem.Next))
}

// Signature is what there is to paste of a signed request: its URL if the credential is in that, else its headers.
func Signature(signed accounts.Signed) string {
	if IsInURL(signed) {
		return signed.Full().URL
	}
	return flows.HeaderLines(signed.Header)
}

// IsInURL reports whether the credential is in the URL, and not in the headers.
func IsInURL(signed accounts.Signed) bool { return len(signed.Query) > 0 && !signed.QueryIsExtra }

// ExtraQuery reminds whoever is given only headers that the account's api_query is not among them. It is "" if there is none.
func ExtraQuery(settings flows.Settings) string {
	var names []string
	for _, item := range settings.List("api_query") {
		name, _, _ := strings.Cut(item, "=")
		names = append(names, name)
	}
	if names == nil {
		return ""
	}
	return "the URL needs the account's extra query parameters too: " + plain.Clip(strings.Join(names, ", "), LongestLabel)
}

// IsSigned is false for the zero value, which is what a failure to sign gives.
func IsSigned(signed accounts.Signed) bool { return len(signed.Header)+len(signed.Query) > 0 }
