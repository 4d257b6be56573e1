//go:build e2e

// Screenshots takes the manual's pictures of the built app, into the folder that its argument names.
package main

import (
	"context"
	"image/png"
	"os"
	"path/filepath"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func main() {
	d := rig.Start()
	defer d.Close()
	d.StartKeyring()
	d.StartTray()
	box := rig.Must(sandbox.Start(sandbox.Options{}))
	defer box.Close()
	profile := d.Profile("profile", box)
	for _, account := range append(box.Demo(), box.Roles()...) {
		if account.Name == "renteon" {
			account.Settings["production"] = "true"
		}
		rig.Check(profile.Add(context.Background(), account))
		if account.Name != "adaptix" {
			rig.Check(profile.Login(context.Background(), account.Name))
		}
	}
	take := func(name, theme string, act func()) {
		d.Env = append(d.Env, "FYNE_THEME="+theme)
		defer d.Launch(rig.Tokentray()).Stop()
		d.AwaitWindow()
		time.Sleep(2 * time.Second)
		act()
		area := d.Bounds()
		time.Sleep(2 * time.Second)
		file := rig.Must(os.Create(filepath.Join(os.Args[1], name+".png")))
		rig.Check((&png.Encoder{CompressionLevel: png.BestCompression}).Encode(file, d.Capture(area)))
		rig.Check(file.Close())
	}
	take("overview", "light", func() { d.Press("Home") })
	take("request", "dark", func() {
		d.Press("Home", "ctrl+2", "ctrl+2")
		d.Type("/customers")
		d.Press("ctrl+shift+Return")
	})
}
