//go:build e2e && dist

// Package dist tries what "make dist" has built, as a user would get it. Run it with "make check-dist".
package dist

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/e2e/rig"
)

func released(t *testing.T, pattern string) string {
	t.Helper()
	files := rig.Must(filepath.Glob(filepath.Join(rig.Root(), "dist", pattern)))
	if len(files) != 1 {
		t.Fatalf("dist has %q for %s; run make dist first", files, pattern)
	}
	return files[0]
}

func desktop(t *testing.T) *rig.Desktop {
	d := rig.Start()
	t.Cleanup(d.Close)
	d.StartTray()
	return d
}

// runsTheDemo tries both programs under a prefix, from the desktop's empty home folder.
func runsTheDemo(t *testing.T, d *rig.Desktop, prefix string) {
	t.Helper()
	if out := d.Run(prefix+"/bin/tokenctl", "demo"); !strings.Contains(out, "Every credential was accepted") {
		t.Errorf("the terminal demo says:\n%s", out)
	}
	if version := d.Run(prefix+"/bin/tokentray", "--version"); strings.Contains(version, "development") {
		t.Errorf("the version is %q", version)
	}
	d.Launch(prefix+"/bin/tokentray", "--demo")
	d.AwaitWindow()
	d.TrayItem("Coastline", "Log in").Click()
	d.TrayItem("Coastline", "Copy token").Click()
	rig.Await("a token is copied", func() bool { return d.Clipboard() != "" })
	d.Run("ls", prefix+"/share/applications/io.github.tokentray.desktop", prefix+"/share/bash-completion/completions/tokenctl",
		prefix+"/share/icons/hicolor/256x256/apps/io.github.tokentray.png")
}

func TestTheChecksumsAreRight(t *testing.T) {
	check := exec.Command("sha256sum", "--check", "SHA256SUMS")
	check.Dir = filepath.Dir(released(t, "SHA256SUMS"))
	if out, err := check.CombinedOutput(); err != nil || strings.Count(string(out), ": OK") != 9 {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestTheDebRunsTheDemo(t *testing.T) {
	d := desktop(t)
	d.Run("dpkg-deb", "--extract", released(t, "*.deb"), "root")
	runsTheDemo(t, d, d.Path("root/usr"))
}

func TestTheTarballRunsTheDemo(t *testing.T) {
	d := desktop(t)
	d.Run("tar", "--extract", "--strip-components=1", "--one-top-level=prefix", "--file", released(t, "*.tar.gz"))
	runsTheDemo(t, d, d.Path("prefix"))
}

func TestMakeInstallFromACloneRunsTheDemo(t *testing.T) {
	d, clone := desktop(t), t.TempDir()
	for _, command := range []*exec.Cmd{
		exec.Command("git", "clone", "file://"+rig.Root(), clone),
		exec.Command("make", "-C", clone, "install", "PREFIX="+d.Path("my prefix")),
		exec.Command("rm", "-rf", clone),
	} {
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, out)
		}
	}
	runsTheDemo(t, d, d.Path("my prefix"))
}
