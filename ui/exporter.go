package ui

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"

	"github.com/tokentray/tokentray/accounts/handover"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/exchange"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The exporter writes chosen accounts to one file for a colleague.
type exporter struct {
	window *window

	box        fyne.CanvasObject
	accounts   *exportList
	secrets    *kit.Check
	passphrase *newPassphrase
	path       *kit.Entry
	problem    *notice
	confirm    *kit.Button
}

func newExporter(w *window) *exporter { return newExporterOf(w, nil) }

// newExporterOf offers the accounts with these names, or all if there are none.
func newExporterOf(w *window, names []string) *exporter {
	p := &exporter{window: w, passphrase: askNewPassphrase(), path: kit.NewEntry("Where to write the file"), problem: newNotice(nil)}
	p.accounts = newExportList(w.app, names, p.count)
	home, _ := os.UserHomeDir()
	p.path.Text = filepath.Join(home, "tokentray-accounts.toml")
	p.secrets = kit.NewCheck("Include client secrets and passwords, encrypted", false, p.onSecrets)
	p.passphrase.box.Hide()
	p.confirm = kit.NewButton("Export", nil, func() { p.export(false) }).Primary()
	below := kit.Column(kit.Gap, p.secrets, p.passphrase.box, w.withFolderChooser(p.path))
	p.box = page(heading("Export", "One file for a colleague. Tokens are not exported: each person logs in."),
		kit.Framed(p.problem.box, kit.Inset(kit.Tight, 0, p.accounts.box), kit.Inset(kit.Tight, 0, below)),
		kit.Row(kit.NewButton("Cancel", nil, func() { w.leave(p) }), layout.NewSpacer(), p.confirm))
	p.accounts.update()
	return p
}

func (p *exporter) view() fyne.CanvasObject { return p.box }
func (p *exporter) searchField() *kit.Entry { return p.accounts.search }
func (p *exporter) focus() fyne.Focusable   { return p.accounts.search }

func (p *exporter) count() {
	chosen := len(p.accounts.chosen())
	p.confirm.Set("Export "+present.Count(chosen, "account"), nil)
	p.confirm.SetEnabled(chosen > 0)
}

func (p *exporter) onSecrets(on bool) {
	kit.SetVisible(p.passphrase.box, on)
	path := strings.TrimSuffix(typedPath(p.path.Text), ".age")
	if on {
		path += ".age"
		p.window.focusOn(p.passphrase.first)
	}
	p.path.SetText(path)
}

func (p *exporter) export(overwrite bool) {
	w, path, names := p.window, typedPath(p.path.Text), p.accounts.chosen()
	var passphrase string
	if p.secrets.Checked {
		passphrase = p.passphrase.first.Text
		if !p.passphrase.valid() {
			return
		}
	}
	idle := p.confirm.Busy("Exporting…")
	w.app.do(func(ctx context.Context) error {
		if path == "" {
			return flows.Invalid.New("the path is empty", "enter where to write the file")
		}
		if !overwrite && fileExists(path) {
			return fs.ErrExist
		}
		return writeExport(ctx, w.app.conn, names, passphrase, path)
	}, func(err error) {
		idle()
		switch {
		case err == nil:
			w.leave(p)
			w.toast.say("Exported " + present.Count(len(names), "account") + " to " + filepath.Base(path) + ".")
		case errors.Is(err, fs.ErrExist) && !overwrite:
			w.askToReplace(path, func() { p.export(true) }, nil)
		default:
			p.problem.showError(flows.AsError(err), nil)
			kit.BringIntoView(p.box, p.problem.box)
		}
	})
}

// writeExport leaves the secrets out unless there is a passphrase.
func writeExport(ctx context.Context, resident *link.Conn, names []string, passphrase, path string) error {
	definitions, err := link.Exportable.Ask(ctx, resident, names)
	if err != nil {
		return err
	}
	data, err := exchange.Encode(definitions, passphrase)
	if err != nil {
		return err
	}
	return handover.WriteFile(path, data)
}
