//go:build e2e

package interop

import (
	"crypto/md5"
	"crypto/sha1"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
)

const (
	apachePassword = `sésame: "ouvre-toi"`
	// briefNonce is the AuthDigestNonceLifetime of /digest/brief.
	briefNonce = 4 * time.Second
)

// An apache serves WebDAV below /basic and /digest, to the user ada.
type apache struct {
	t           *testing.T
	origin, dir string
	seen        int // lines of its log
}

func startApache(t *testing.T) *apache {
	dir, err := os.MkdirTemp("", "tokentray-apache-") // unlike t.TempDir, it can be opened to the user that Apache turns into
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	for _, folder := range []string{"", "basic", "digest", "digest/brief"} {
		must(t, os.MkdirAll(filepath.Join(dir, folder), 0o700))
		must(t, os.Chmod(filepath.Join(dir, folder), 0o777))
	}
	hashed := sha1.Sum([]byte(apachePassword))
	for name, text := range map[string]string{
		"htpasswd": "ada:{SHA}" + base64.StdEncoding.EncodeToString(hashed[:]) + "\n",
		"htdigest": fmt.Sprintf("ada:files:%x\n", md5.Sum([]byte("ada:files:"+apachePassword))),
		"basic/me": "ada", "digest/me": "ada", "digest/brief/me": "ada",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		must(t, os.Chmod(filepath.Join(dir, name), 0o644))
	}

	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	address := free.Addr().String()
	must(t, free.Close())
	config, err := filepath.Abs("testdata/apache.conf")
	must(t, err)
	server := command(t, "/usr/sbin/apache2", "-X", "-d", dir, "-f", config)
	server.Env = append(server.Env, "FOLDER="+dir, "ADDRESS="+address)
	server.Stderr = os.Stderr
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // the test's context has ended it

	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if connection, err := net.Dial("tcp", address); err == nil {
			connection.Close()
			return &apache{t: t, origin: "http://" + address, dir: dir}
		}
	}
	t.Fatal("Apache did not start")
	return nil
}

// wantRequests compares the requests since the last call, each as its method, its user and its status.
func (a *apache) wantRequests(want ...string) {
	a.t.Helper()
	send(a.t, flows.Request{Method: http.MethodOptions, URL: a.origin}) // its one process has logged the others before it answers this
	log, err := os.ReadFile(filepath.Join(a.dir, "requests"))
	must(a.t, err)
	isOurs := func(line string) bool { return line == "" || strings.HasPrefix(line, "OPTIONS") }
	lines := slices.DeleteFunc(strings.Split(string(log), "\n"), isOurs)
	if got := lines[a.seen:]; !slices.Equal(got, want) {
		a.t.Fatalf("Apache got %q, want %q", got, want)
	}
	a.seen = len(lines)
}

func (a *apache) account(scheme, password string) profile {
	p := newProfile(a.t)
	api := a.origin + "/" + scheme
	add := p.command("add", "files", "basic", "username=ada", "scheme="+scheme, "api_url="+api, "--env", "password=PASSWORD")
	add.Env = append(add.Env, "PASSWORD="+password)
	if out, err := add.CombinedOutput(); err != nil {
		a.t.Fatalf("tokenctl add: %v\n%s", err, out)
	}
	return p
}

// throughGateway runs a script in which "ask PATH [OPTION...]" prints the body and the status of a reply.
func (p profile) throughGateway(script string) string {
	p.t.Helper()
	const ask = `ask() { path=$1; shift; curl -s -w ' %{http_code}\n' "$@" "$TOKENTRAY_URL$path"; }; `
	return p.run("exec", "files", "--", "sh", "-c", ask+script)
}

func TestApacheTakesBasicAndDigest(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"basic", "digest"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			server := startApache(t)
			p := server.account(scheme, apachePassword)
			// first is a request that is the first of its process.
			first := func(method, status string) []string {
				if scheme == "digest" {
					return []string{method + " - 401", method + " ada " + status}
				}
				return []string{method + " ada " + status}
			}

			wantText(t, p.run("call", "files", "/me?a=1 2"), "ada")
			server.wantRequests(first("GET", "200")...)
			p.run("call", "files", "/né w", "-X", "PUT", "-d", "written")
			server.wantRequests(first("PUT", "201")...)
			wantText(t, p.throughGateway(`ask /n%C3%A9%20w; ask /second -X PUT -d again; ask /second`), "again 200")
			server.wantRequests(append(first("GET", "200"), "PUT ada 201", "GET ada 200")...)

			printed := p.run("curl", "files", "/third", "-X", "PUT", "-d", "pasted")
			must(t, command(t, "sh", "-c", printed+" --fail").Run())
			header, err := flows.ParseHeader(p.run("header", "files", "/third"))
			must(t, err)
			wantText(t, send(t, flows.Request{URL: server.origin + "/" + scheme + "/third"}.With(header)).Text(), "pasted")

			p.run("set", "files", "check_url="+server.origin+"/"+scheme+"/me")
			for _, credential := range []string{"none", "broken"} {
				_, messages := p.exits(1, "call", "files", "/me", "--credential", credential)
				wantText(t, messages, "401")
			}
			p.run("check", "files")
		})
	}
}

func TestApacheGetsAWrongPasswordOnce(t *testing.T) {
	t.Parallel()
	const wrong = "refused the user name or the password"
	for scheme, want := range map[string][]string{"basic": {"GET ada 401"}, "digest": {"GET - 401", "GET ada 401"}} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			server := startApache(t)
			p := server.account(scheme, "wrong")
			for range 2 {
				_, messages := p.exits(3, "call", "files", "/me")
				wantText(t, messages, wrong)
			}
			server.wantRequests(want...)

			replies := server.account(scheme, "wrong").throughGateway(`ask /me; ask /me`)
			if strings.Count(replies, wrong) != 2 {
				t.Errorf("the gateway answered:\n%s", replies)
			}
			server.wantRequests(want...)
		})
	}
}

func TestApacheReplacesAStaleNonceInTheMiddleOfAWrite(t *testing.T) {
	t.Parallel()
	server := startApache(t)
	p := server.account("digest", apachePassword)
	script := fmt.Sprintf(`ask /brief/me; sleep %.0f; ask /brief/new -X PUT -d late`, briefNonce.Seconds()+1)
	wantText(t, p.throughGateway(script), " 201")
	server.wantRequests("GET - 401", "GET ada 200", "PUT ada 401", "PUT ada 201")
	wantText(t, p.run("call", "files", "/brief/new"), "late")
}

func TestApachesOtherSchemeIsNamedAndNotBlamedOnThePassword(t *testing.T) {
	t.Parallel()
	server := startApache(t)
	for scheme, other := range map[string]string{"basic": "digest", "digest": "basic"} {
		p := server.account(scheme, apachePassword)
		address := server.origin + "/" + other + "/me"
		p.run("set", "files", "check_url="+address)
		for _, args := range [][]string{{"call", "files", address}, {"check", "files"}} {
			_, messages := p.exits(1, args...)
			wantText(t, messages, "set scheme="+other)
		}
		wantText(t, p.run("call", "files", "/me"), "ada")
	}
}
