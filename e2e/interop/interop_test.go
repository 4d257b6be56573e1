//go:build e2e

// Package interop tries TokenTray against implementations that other people wrote, so that a
// misreading of a specification cannot pass on both sides.
//
// It needs node, curl, openssl, Chromium, Debian's apache2-bin, python3-botocore, python3-oauthlib, python3-cryptography,
// python3-jwt, python3-requests, python3-websocket, python3-django and python3-djangorestframework-simplejwt, and
// "npm ci" in this folder. Every server is started here, on loopback.
package interop

import (
	"bufio"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"log"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
)

const passphrase = "instead of the keyring"

// bin is the folder of the built tokenctl.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "tokentray-interop-"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(bin)
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", bin, "../../cmd/tokenctl").CombinedOutput(); err != nil {
		log.Panicf("building tokenctl: %v\n%s", err, out)
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Fatalf("%q is not in:\n%s", want, got)
	}
}

// command runs a program away from the user's proxy settings, keyring and dot files.
func command(t *testing.T, program string, args ...string) *exec.Cmd {
	c := exec.CommandContext(t.Context(), program, args...)
	c.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + bin}
	return c
}

// serve starts a server for the length of the test, and returns the address that it announces.
func serve(t *testing.T, program string, args ...string) string {
	t.Helper()
	server := command(t, program, args...)
	var complaints strings.Builder
	server.Stderr = &complaints
	_, err := server.StdinPipe()
	must(t, err)
	stdout, err := server.StdoutPipe()
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() {
		if _ = server.Wait(); t.Failed() {
			t.Logf("%s said:\n%s", program, &complaints)
		}
	})
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if address, ok := strings.CutPrefix(lines.Text(), "listening on "); ok {
			return address
		}
	}
	t.Fatalf("%s did not start; are the tools in this package's comment installed?", args[0])
	return ""
}

// send makes a request as it stands, and follows no redirect.
func send(t *testing.T, req flows.Request) flows.Reply {
	t.Helper()
	reply, err := flows.Env{Transport: &http.Transport{DisableKeepAlives: true}, Now: time.Now}.Send(t.Context(), req)
	must(t, err)
	return reply
}

// newRSAKey also returns the key as PEM.
func newRSAKey(t *testing.T) (*rsa.PrivateKey, string) {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	return key, string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}))
}
