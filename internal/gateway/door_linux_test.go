//go:build e2e

package gateway

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// curlAsNobody needs the rights of root, or sudo without a password.
func (w *world) curlAsNobody(address string) string {
	w.Helper()
	const nobody = 65534
	args := []string{"curl", "--disable", "--silent", "--show-error", "--noproxy", "*", "--config", "-"}
	if os.Geteuid() != 0 {
		args = append([]string{"sudo", "--non-interactive", "--user=nobody"}, args...)
	}
	curl := exec.CommandContext(w.Context(), args[0], args[1:]...)
	curl.Dir, curl.Stdin = "/", strings.NewReader("url = "+address)
	if os.Geteuid() == 0 {
		curl.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	out, err := curl.CombinedOutput()
	if err != nil {
		w.Fatalf("curl cannot be run as nobody, which takes root or sudo: %v\n%s", err, out)
	}
	return string(out)
}

func TestAnotherUserGetsInOnlyWithAKey(t *testing.T) {
	w := start(t, bearer, nil)
	w.listens()
	said := w.curlAsNobody(w.serveWithoutKey(bearer) + "/echo")
	if !strings.Contains(said, `"foreign_user"`) || strings.Contains(said, "cannot say") || w.arrived.Load() != 0 {
		t.Errorf("%d requests were sent, and the reply is %s", w.arrived.Load(), said)
	}
	if said := w.curlAsNobody(w.address + "/echo"); !strings.Contains(said, "/api/echo") {
		t.Errorf("with the key, the reply is %s", said)
	}
}
