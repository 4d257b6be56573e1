//go:build e2e

// Bench measures the built programs on a private desktop, each beside its baseline in the same run,
// and prints a Markdown table. Its arguments choose among: token, sign, gateway, click, launch, idle, soak.
package main

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/sandbox"
)

type bench struct {
	*rig.Desktop
	box      *sandbox.Sandbox
	profiles map[int]*demo.Demo
}

func main() {
	b := &bench{Desktop: rig.Start(), box: rig.Must(sandbox.Start(sandbox.Options{})), profiles: map[int]*demo.Demo{}}
	defer b.Close()
	defer b.box.Close()
	b.StartKeyring()
	b.StartTray()
	b.Env = append(b.Env, "FYNE_THEME=dark")

	fmt.Println("| Measure | TokenTray | Baseline | Result | Target | Met |\n|---|---|---|---|---|---|")
	for _, measure := range []struct {
		name string
		run  func()
	}{
		{"token", b.token}, {"sign", b.sign}, {"gateway", b.gateway}, {"click", b.click},
		{"launch", b.launch}, {"idle", b.idle}, {"soak", b.soak},
	} {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], measure.name) {
			measure.run()
		}
	}
}

// profile returns the folder of a profile with n logged-in accounts.
func (b *bench) profile(n int) string {
	if b.profiles[n] == nil {
		b.profiles[n] = b.Profile(fmt.Sprint("profile-", n), b.box)
		rig.Crowd(b.profiles[n], n)
	}
	return b.profiles[n].Manager.Dir()
}

// medians takes turns among the contenders, so that whatever else the machine does hits them alike.
// The first round warms up and does not count.
func medians(rounds int, contenders ...func() time.Duration) []time.Duration {
	samples := make([][]time.Duration, len(contenders))
	for range rounds + 1 {
		for i, contender := range contenders {
			samples[i] = append(samples[i], contender())
		}
	}
	middles := make([]time.Duration, len(contenders))
	for i, times := range samples {
		middles[i] = slices.Sorted(slices.Values(times[1:]))[rounds/2]
	}
	return middles
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }

// ratio reports a figure that may be at most limit times its baseline; a limit of zero is none.
func ratio(measure, unit string, ours, baseline, limit float64) {
	target, met := "none", "–"
	if limit > 0 {
		target, met = fmt.Sprintf("at most %g×", limit), yes(ours/baseline <= limit)
	}
	fmt.Printf("| %s | %.3g %s | %.3g %s | %.2f× | %s | %s |\n", measure, ours, unit, baseline, unit, ours/baseline, target, met)
}

// under reports a figure that has a limit of its own.
func under(measure, unit string, ours, limit float64) {
	fmt.Printf("| %s | %.3g %s | – | – | under %g %s | %s |\n", measure, ours, unit, limit, unit, yes(ours < limit))
}

func yes(met bool) string {
	if met {
		return "yes"
	}
	return "**no**"
}
