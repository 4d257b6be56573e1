package wallee

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// clockLeeway is how far in the future a timestamp may lie.
const clockLeeway = 5 * time.Minute

// A kind is one of the signed messages that wallee sends to an app.
type kind struct {
	name, title string
	maxAge      time.Duration
	// covers lists, each in alphabetical order, the sets of parameters that a redirect's hmac may
	// cover. Parameters outside them are ignored.
	covers [][]string
}

var (
	installKind   = kind{"install", "install redirect", 3 * time.Hour, [][]string{{"action", "space_id", "timestamp"}}}
	configureKind = kind{"configure", "configure redirect", 3 * time.Hour, [][]string{{"action", "return_url", "space_id", "timestamp"}}}
	// The vendor's example leaves return_url out; its page could be read either way.
	callbackKind = kind{"callback", "callback", 10 * time.Minute, [][]string{
		{"code", "space_id", "state", "timestamp"}, {"code", "return_url", "space_id", "state", "timestamp"},
	}}
	invocationKind = kind{"invocation", "remote invocation", 15 * time.Minute, nil}
)

// A message is one that has passed every check.
type message struct {
	kind      kind
	text      string // what the MAC covers
	space     string
	returnURL string // empty unless it is safe to send a browser there
	otherCase bool   // the MAC is right only if upper and lower case count as the same
}

const otherCaseNote = "x-mac-value matches only if case is ignored, as in wallee's PHP sample"

func redirectKind(params url.Values) (kind, error) {
	switch {
	case params.Get("action") == installKind.name:
		return installKind, nil
	case params.Get("action") == configureKind.name:
		return configureKind, nil
	case params.Has("code"):
		return callbackKind, nil
	}
	return kind{}, failed("action", "it is neither install nor configure, and there is no code as in a callback", copyWhole+", or name the signed parameters in covers")
}

func signedText(params url.Values, names []string) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = name + "=" + params.Get(name)
	}
	return strings.Join(parts, "|")
}

func exactlyOne(k kind, params url.Values, names []string) *flows.Error {
	for _, name := range names {
		if len(params[name]) != 1 {
			return failed("parameter", "the "+k.title+" must have exactly one "+name, copyWhole)
		}
	}
	return nil
}

func (c client) verifyRedirect(k kind, params url.Values) (message, error) {
	if err := exactlyOne(k, params, append([]string{"hmac"}, k.covers[0]...)); err != nil {
		return message{}, err
	}
	for _, names := range k.covers {
		text := signedText(params, names)
		if !c.key.signed(text, params.Get("hmac")) {
			continue
		}
		m := message{kind: k, text: text, space: params.Get("space_id")}
		origin := flows.Origin(params.Get("return_url"))
		if origin != "" && (slices.Contains(names, "return_url") || origin == flows.Origin(c.settings["base_url"])) {
			m.returnURL = params.Get("return_url")
		}
		return m, c.verifyAge(k, params.Get("timestamp"))
	}
	return message{}, badMAC("hmac", k, signedText(params, k.covers[0]))
}

// verifyInvocation takes the body exactly as it was sent.
func (c client) verifyInvocation(timestamp, mac, body string) (message, error) {
	text := timestamp + "|" + body
	isExact := c.key.signed(text, mac)
	switch {
	case timestamp == "" || mac == "":
		return message{}, failed("header", "a remote invocation must have x-timestamp and x-mac-value", "give both headers and the body")
	case !isExact && !c.key.signedInAnyCase(text, mac):
		return message{}, badMAC("x-mac-value", invocationKind, text)
	}
	return message{kind: invocationKind, text: text, otherCase: !isExact}, c.verifyAge(invocationKind, timestamp)
}

func (c client) verifyAge(k kind, timestamp string) error {
	seconds, err := strconv.ParseUint(timestamp, 10, 40)
	age := c.env.Now().Sub(time.Unix(int64(seconds), 0)).Truncate(time.Second)
	switch {
	case err != nil:
		return failed("timestamp", "it is not a number of seconds since 1970", copyWhole)
	case age > k.maxAge:
		return failed("age", fmt.Sprintf("the %s is %v old, and %.0f minutes is the limit", k.title, age, k.maxAge.Minutes()), "get a new one, or set the clock right")
	case age < -clockLeeway:
		return failed("age", fmt.Sprintf("the %s is dated %v in the future", k.title, -age), "set the clock right")
	}
	return nil
}

const copyWhole = "copy the whole address"

func failed(check, why, next string) *flows.Error {
	err := flows.FailedCheck(check, why)
	err.Next = next
	return err
}

func badMAC(name string, k kind, text string) *flows.Error {
	err := failed(name, "the "+k.title+" was changed, or signed with another secret", "check the client secret, and that nothing was cut or added")
	err.Detail = explain(text)
	return err
}

func explain(text string) string {
	return flows.Explanation{Algorithm: "HMAC-SHA512", Key: keyNote, Text: text}.String()
}
