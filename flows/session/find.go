package session

import (
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// This file has the guesses about a reply that no setting describes: where its token is, and whether it says no.

// The patterns are for a path in lower case, without its dashes and underscores.
var (
	// tokenName hardly ever stands for anything else.
	tokenName = lazy.Regexp(`(token|jwt|ticket|session(key|id)|authorization|(^|\.)(access|bearer))$`)
	// vagueName stands for a token if the value looks like one.
	vagueName = lazy.Regexp(`(^|\.|:x?)(sid|session|key|apikey|auth|result|data|(session|token)\.(id|value))$`)
	// otherPurpose is a token that does not open the API.
	otherPurpose = lazy.Regexp(`refresh|[cx]srf|idtoken|mfa|2fa|otp|challenge|captcha|reset|temp(orary)?token|public|page|device|push`)
	refreshName  = lazy.Regexp(`^refresh(token|jwt|key)?$`)
)

var (
	// notOpaque is an address, a date or a text with spaces.
	notOpaque = lazy.Regexp(`\s|://|@.*\.|^\d{4}-\d\d-\d\d`)
	// failureWords are those of a message. The short ones must stand alone, since a long token may have them by chance.
	failureWords = lazy.Regexp(`(?i)(^|[\W_])(invalid|incorrect|denied|unauthori[sz]ed|forbidden|bad.?credentials|` +
		`(wrong|fail(s|ed|ure)?|error|locked|false)($|[\W_]))`)
	// failurePhrases are stricter, since a page for users who are logged in may well list errors.
	failurePhrases = lazy.Regexp(`(?i)(log.?[io]n|sign.?in|authentication) (has )?failed|bad credentials|` +
		`(invalid|incorrect|wrong) (user|e-?mail|password|credentials|login)|password (is )?(invalid|incorrect|wrong)`)
)

// A candidate is a part of a reply that may be the token.
type candidate struct {
	path, value string
	isLikely    bool
}

// candidates lists the likely ones first, and each value once.
func (a answer) candidates() []candidate {
	paths := append(slices.Sorted(maps.Keys(a.leaves)), wholeBody)
	for _, name := range slices.Sorted(maps.Keys(a.Header)) {
		paths = append(paths, headerPrefix+name)
	}
	var likely, possible []candidate
	for _, path := range paths {
		c := candidate{path: path, value: a.leaves[path]}
		if c.value == "" {
			c.value = a.at(path)
		}
		switch {
		case otherPurpose().MatchString(folded(path)), path == wholeBody && len(a.fields) > 0:
		case isLikelyToken(path, c.value):
			c.isLikely = true
			likely = append(likely, c)
		case isOpaque(c.value) && !strings.HasPrefix(path, headerPrefix):
			possible = append(possible, c)
		}
	}
	var distinct []candidate
	for _, c := range append(likely, possible...) {
		if !slices.ContainsFunc(distinct, func(other candidate) bool { return other.value == c.value }) {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

func isLikelyToken(path, value string) bool {
	switch {
	case value == "", len(value) > flows.MaxToken, notOpaque().MatchString(value), hasFailureWords(value):
		return false
	case tokenName().MatchString(folded(path)):
		isFlag := len(value) < 4 || secretname.IsWords(value) // as in "access": "full"
		return !isFlag
	case path == wholeBody, vagueName().MatchString(folded(path)):
		return isOpaque(value) || isJWT(value)
	}
	return isJWT(value) && path != cookiesPath
}

// hasFailureWords reads only as far as a message would go.
func hasFailureWords(text string) bool {
	const searched = 200
	return failureWords().MatchString(text[:min(len(text), searched)])
}

func isJWT(value string) bool {
	return !strings.ContainsAny(value, ` "=&`) && flows.UnverifiedClaims(value) != nil
}

// isOpaque reports whether a value looks random.
func isOpaque(value string) bool {
	const shortest, shortestWithoutDigit = 16, 24
	if len(value) < shortest || len(value) > flows.MaxToken || notOpaque().MatchString(value) {
		return false
	}
	return strings.ContainsAny(value, "0123456789") || len(value) >= shortestWithoutDigit && !strings.ContainsAny(value, "_./")
}

func folded(path string) string {
	return strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(path))
}

func lastName(path string) string { return path[strings.LastIndexByte(path, '.')+1:] }

func isRefreshName(path string) bool { return refreshName().MatchString(folded(lastName(path))) }

// soleToken returns the one likely token of a reply that is a success, if it has exactly one.
func (a answer) soleToken() (_ candidate, found bool) {
	all := a.candidates()
	if len(all) == 0 || !all[0].isLikely || len(all) > 1 && all[1].isLikely || !a.OK() || a.saysFailure() {
		return candidate{}, false
	}
	return all[0], true
}

// soleRefreshToken returns the path of the one field that is named like a refresh token, or "".
func (a answer) soleRefreshToken() string {
	paths := slices.DeleteFunc(slices.Collect(maps.Keys(a.leaves)), func(path string) bool {
		return !isRefreshName(path) || a.at(path) == ""
	})
	if len(paths) != 1 {
		return ""
	}
	return paths[0]
}

// saysFailure reports whether the body says no, whatever the status. It looks only near the top, since
// what is deeper describes the user.
func (a answer) saysFailure() bool {
	if a.page.Text != "" {
		const searched = 64 << 10
		return failurePhrases().MatchString(a.page.Text[:min(len(a.page.Text), searched)])
	}
	if len(a.fields) == 0 {
		return hasFailureWords(a.Text())
	}
	for path, value := range a.leaves {
		names := strings.Split(folded(path), ".")
		isError := slices.ContainsFunc(names[:min(len(names), 2)], func(name string) bool { return name == "error" || name == "errors" })
		if isError && !slices.Contains([]string{"0", "false", "none", "ok"}, strings.ToLower(value)) {
			return true
		}
		verdicts := []string{"success", "ok", "authenticated", "loggedin", "login", "valid", "result", "status", "message", "msg", "detail"}
		if len(names) <= 2 && slices.Contains(verdicts, names[len(names)-1]) && hasFailureWords(value) {
			return true
		}
	}
	return false
}
