//go:build e2e

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
)

const (
	settling = 20 * time.Second
	idling   = 2 * time.Minute
)

// A usage is what a process has used so far.
type usage struct {
	cpu       time.Duration
	drawing   time.Duration // the part of cpu spent in the software renderer's threads
	megabytes float64       // resident now
}

func usageOf(p *rig.Process) (u usage) {
	proc := fmt.Sprint("/proc/", p.Process.Pid)
	for _, thread := range rig.Must(filepath.Glob(proc + "/task/*")) {
		var ran time.Duration
		rig.Must(fmt.Sscan(string(rig.Must(os.ReadFile(thread+"/schedstat"))), &ran))
		if u.cpu += ran; strings.HasPrefix(string(rig.Must(os.ReadFile(thread+"/comm"))), "llvmpipe") {
			u.drawing += ran
		}
	}
	_, resident, _ := strings.Cut(string(rig.Must(os.ReadFile(proc+"/status"))), "VmRSS:")
	rig.Must(fmt.Sscan(resident, &u.megabytes))
	u.megabytes *= 1024 / 1e6
	return u
}

// watch returns what each process uses over the same stretch of idling, and stops them.
func watch(processes ...*rig.Process) []usage {
	time.Sleep(settling)
	usages := make([]usage, len(processes))
	for i, p := range processes {
		usages[i] = usageOf(p)
	}
	time.Sleep(idling)
	for i, p := range processes {
		after := usageOf(p)
		usages[i] = usage{after.cpu - usages[i].cpu, after.drawing - usages[i].drawing, after.megabytes}
	}
	for _, p := range processes {
		p.Stop()
	}
	return usages
}

func (u usage) percent() float64 { return 100 * u.cpu.Seconds() / idling.Seconds() }

// idle runs two of each app, in the order ours, empty, empty, ours. Of two identical apps that tick
// side by side, the one that was started first uses up to a tenth more.
func (b *bench) idle() {
	profile, twin := b.profile(100), b.Path("twin")
	b.Run("cp", "-r", profile, twin)
	b.Env = append(b.Env, "TOKENTRAY_HOME="+profile)
	used := watch(
		b.Launch(rig.Tokentray(), "--hidden"), b.Launch(empty(), "--hidden"),
		b.Launch(empty(), "--hidden"), b.Launch(rig.Tokentray(), "--hidden", "--home", twin),
		b.Launch(rig.Tokenctl(), "watch"),
	)
	compare("Idle, started in the tray", mean(used[0], used[3]), mean(used[1], used[2]))
	under("`tokenctl watch`, 100 accounts: share of a core", "%", used[4].percent(), 0.1)
	under("`tokenctl watch`, 100 accounts: memory", "MB", used[4].megabytes, 25)

	used = watch(
		b.shownAndClosed(rig.Tokentray()), b.shownAndClosed(empty(), "--tray"),
		b.shownAndClosed(empty(), "--tray"), b.shownAndClosed(rig.Tokentray(), "--home", twin),
	)
	ours, baseline := mean(used[0], used[3]), mean(used[1], used[2])
	compare("Idle, window closed to the tray", ours, baseline)
	fmt.Printf("| Time spent drawing while hidden | %v | %v | – | none | %s |\n", ours.drawing, baseline.drawing, yes(ours.drawing == 0))
}

func mean(a, b usage) usage {
	return usage{(a.cpu + b.cpu) / 2, (a.drawing + b.drawing) / 2, (a.megabytes + b.megabytes) / 2}
}

func compare(measure string, ours, baseline usage) {
	ratio(measure+", 100 accounts: share of a core", "%", ours.percent(), baseline.percent(), 1.1)
	ratio(measure+", 100 accounts: memory", "MB", ours.megabytes, baseline.megabytes, 1.3)
}

func (b *bench) shownAndClosed(program string, args ...string) *rig.Process {
	p := b.Launch(program, args...)
	b.AwaitWindow()
	time.Sleep(3 * time.Second)
	b.Press("alt+F4")
	rig.Await("the window is closed", func() bool { return b.Window() == "" })
	return p
}
