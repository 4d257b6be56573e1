//go:build e2e

package interop

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/websocket"

	"github.com/tokentray/tokentray/flows"
)

// steerableChromium writes a program that starts the real Chromium without a screen, and with a debugging
// port through which a test plays the person. It reaches only 127.0.0.1, and shop.test at that address.
func steerableChromium(t *testing.T, shop string) string {
	program := filepath.Join(t.TempDir(), "browser")
	script := fmt.Sprintf(`#!/bin/sh
export DBUS_SESSION_BUS_ADDRESS=disabled:
exec "$(command -v chromium || command -v chromium-browser || command -v google-chrome)" --headless --disable-gpu --disable-quic \
	--remote-debugging-port=0 --remote-allow-origins=http://test --no-proxy-server --ignore-certificate-errors \
	--host-resolver-rules='MAP shop.test %s, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' "$@"
`, shop)
	must(t, os.WriteFile(program, []byte(script), 0o700))
	return program
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// A tab is one page of a [steerableChromium].
type tab struct {
	browser                             string // the address of its debugging port
	ID, Type, URL, WebSocketDebuggerURL string
}

// awaitTab returns the tab that shows a page of origin, in the browser whose profile matches the pattern.
func awaitTab(t *testing.T, profile, origin string) (found tab) {
	t.Helper()
	await(t, "a page of "+origin, func() bool {
		files, _ := filepath.Glob(filepath.Join(profile, "DevToolsActivePort"))
		for _, file := range files {
			data, _ := os.ReadFile(file)
			port, _, _ := strings.Cut(string(data), "\n")
			for _, found = range tabsOf("http://127.0.0.1:" + port) {
				if found.Type == "page" && strings.HasPrefix(found.URL, origin) {
					return true
				}
			}
		}
		return false
	})
	return found
}

// tabsOf returns none while the browser does not answer.
func tabsOf(browser string) (tabs []tab) {
	reply, err := http.Get(browser + "/json/list")
	if err != nil {
		return nil
	}
	defer reply.Body.Close()
	_ = json.NewDecoder(reply.Body).Decode(&tabs)
	for i := range tabs {
		tabs[i].browser = browser
	}
	return tabs
}

// run returns the text that a script ends with, or "" if the page has gone meanwhile.
func (p tab) run(script string) string {
	conn, err := websocket.Dial(p.WebSocketDebuggerURL, "", "http://test")
	if err != nil {
		return ""
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	quoted, _ := json.Marshal(script)
	fmt.Fprintf(conn, `{"id": 1, "method": "Runtime.evaluate", "params": {"expression": %s, "userGesture": true}}`, quoted)
	var reply struct {
		Result struct{ Result struct{ Value string } }
	}
	_ = websocket.JSON.Receive(conn, &reply)
	return reply.Result.Result.Value
}

func (p tab) goTo(address string) { p.run(fmt.Sprintf("location.href = %q", address)) }

func (p tab) close(t *testing.T) { send(t, flows.Get(p.browser+"/json/close/"+p.ID)) }

// answerAs submits the form that oidc-provider shows, if it shows one. It types the user only into a login form.
func (p tab) answerAs(user string) {
	p.run(fmt.Sprintf(`{
		const form = document.querySelector("input[name=prompt]")?.form;
		if (form && document.readyState !== "loading" && !form.dataset.sent) {
			form.dataset.sent = "yes";
			if (form.login) form.login.value = form.password.value = %q;
			form.submit();
		}
	}`, user))
}
