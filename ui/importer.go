package ui

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/exchange"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The importer shows what a file or a curl command would add, and does it only when asked.
type importer struct {
	window *window
	plan   exchange.Plan
	reads  int // so that only the last source asked for is shown

	box                                    fyne.CanvasObject
	path, command, environment, passphrase *kit.Entry
	target, fromFile, fromCommand          *fyne.Container
	environmentRow, passphraseRow          *fyne.Container
	secretVariables                        *kit.Text
	allowSecretVariables, allowLocal       *kit.Check
	problem                                *notice
	preview                                *importPreview
	confirm                                *kit.Button
}

func newImporter(w *window) *importer {
	const commandRows = 7
	p := &importer{
		window: w, problem: newNotice(nil), secretVariables: kit.NewText("", kit.Wrapped),
		path:        kit.NewEntry("Or type a path and press Enter"),
		command:     kit.NewCodeEntry("curl https://login.example.com/token -d grant_type=client_credentials …", commandRows),
		environment: kit.NewEntry("An environment file for its variables (optional)"), passphrase: kit.NewSecretEntry("The file's passphrase"),
	}
	p.preview = newImportPreview(p.count)
	for _, e := range []*kit.Entry{p.path, p.environment, p.passphrase} {
		e.OnSubmitted = func(string) { p.readAnew() }
	}
	p.command.OnChanged = func(string) { p.readAnew() }
	p.target = dropTarget()
	p.fromFile = kit.Column(kit.Gap+kit.Tight, p.target, kit.Between(nil, p.path, kit.Row(
		p.browse("File…", w.chooseFile, p.path), p.browse("Folder…", w.chooseFolder, p.path),
		kit.NewButton("Paste a curl command", nil, func() { p.showCommand(true) }),
	)))
	p.fromCommand = kit.Column(kit.Gap,
		kit.Between(nil, kit.Middle(kit.Label("Paste the curl command that fetches a token. It is read, and not run.", kit.Wrapped)),
			kit.NewButton("Use a file instead", nil, func() { p.showCommand(false) }).Quiet()),
		p.command)
	p.fromCommand.Hide()
	p.environmentRow = kit.Between(nil, p.environment, p.browse("Browse…", w.chooseFile, p.environment))
	p.passphraseRow = kit.Between(nil, p.passphrase, kit.NewButton("Unlock", nil, p.read))
	p.allowSecretVariables = kit.NewCheck("Take their values from the file", false, func(bool) { p.read() })
	p.allowLocal = kit.NewCheck("Take the commands, file paths and certificates shown below", false, nil)
	p.confirm = kit.NewButton("Import", nil, p.onImport).Primary()
	p.box = page(heading("Import", "Nothing is stored or sent until you have seen what it would add"),
		kit.Column(kit.Gap+kit.Tight, p.fromFile, p.fromCommand, p.environmentRow, p.passphraseRow, p.problem.box,
			p.secretVariables.Box, p.allowSecretVariables, p.allowLocal, p.preview.box),
		kit.Row(kit.NewButton("Cancel", nil, func() { w.leave(p) }), layout.NewSpacer(), p.confirm))
	p.show(exchange.Plan{}, nil)
	return p
}

// dropTarget is for the eye: a file may be dropped anywhere on the window.
func dropTarget() *fyne.Container {
	const iconSide, aboveAndBelow = 56, 80
	icon := container.NewGridWrap(fyne.NewSquareSize(iconSide), widget.NewIcon(theme.NewPrimaryThemedResource(theme.DownloadIcon())))
	return kit.Outlined(kit.Inset(aboveAndBelow, 0, kit.Column(kit.Gap,
		container.NewCenter(icon),
		kit.Label("Drop a file or folder here", kit.Large, kit.Bold, kit.Centre),
		kit.Label("A Postman collection or an .http file, with its environment if you have one\n"+
			"An Insomnia export, or a Bruno folder or export\n"+
			"An OpenAPI description, or a client file of Google or Keycloak\n"+
			"A TokenTray export, or a file with a curl command", kit.Muted, kit.Centre),
	)))
}

func (p *importer) browse(caption string, choose func(func(path string)), into *kit.Entry) *kit.Button {
	return kit.NewButton(caption, nil, func() {
		choose(func(path string) {
			into.SetText(path)
			p.readAnew()
		})
	})
}

func (p *importer) view() fyne.CanvasObject { return p.box }
func (p *importer) focus() fyne.Focusable   { return either(p.fromCommand.Visible(), p.command, p.path) }

func (p *importer) showCommand(shown bool) {
	kit.SetVisible(p.fromCommand, shown)
	kit.SetVisible(p.fromFile, !shown)
	p.window.focusOn(p.focus())
	p.readAnew()
}

// take reads dropped files, and tells an environment from a collection by what is in it.
func (p *importer) take(files []fyne.URI) {
	mayBeEnvironment := len(files) > 1 || p.plan.TakesEnvironment
	p.reads++
	reads := p.reads
	type dropped struct{ collections, environments []string }
	background(p.window.app, func(context.Context) (d dropped, _ error) {
		for _, file := range files {
			if path := filepath.FromSlash(file.Path()); mayBeEnvironment && exchange.IsEnvironment(path) {
				d.environments = append(d.environments, path)
			} else {
				d.collections = append(d.collections, path)
			}
		}
		return d, nil
	}, func(d dropped, _ error) {
		if reads != p.reads {
			return
		}
		if len(d.collections) > 1 || len(d.environments) > 1 {
			p.show(exchange.Plan{}, flows.Invalid.New("too many files were dropped", "drop one at a time, or one with its environment"))
			return
		}
		for _, path := range d.collections {
			p.path.SetText(path)
		}
		for _, path := range d.environments {
			p.environment.SetText(path)
		}
		p.showCommand(false)
	})
}

// readAnew forgets a consent that was given for another source.
func (p *importer) readAnew() {
	p.allowSecretVariables.SetQuietly(false)
	p.read()
}

func (p *importer) source() (_ exchange.Source, isGiven bool) {
	if p.fromCommand.Visible() {
		return exchange.Source{Path: "the text", Text: []byte(p.command.Text)}, strings.TrimSpace(p.command.Text) != ""
	}
	return exchange.Source{Path: typedPath(p.path.Text), Options: handover.Options{
		Environment: typedPath(p.environment.Text), Passphrase: p.passphrase.Text, AllowSecretVariables: p.allowSecretVariables.Checked,
	}}, typedPath(p.path.Text) != ""
}

func (p *importer) read() {
	p.reads++
	a, reads := p.window.app, p.reads
	source, isGiven := p.source()
	if !isGiven {
		p.show(exchange.Plan{}, nil)
		return
	}
	p.confirm.Disable()
	p.preview.summary.Set("Reading…")
	background(a, func(ctx context.Context) (exchange.Plan, error) {
		bundle, err := source.Read()
		if err != nil {
			return exchange.Plan{}, err
		}
		return exchange.NewPlan(ctx, linked{a.conn}, bundle)
	}, func(plan exchange.Plan, err error) {
		if reads == p.reads {
			p.show(plan, err)
		}
	})
}

func (p *importer) show(plan exchange.Plan, err error) {
	p.plan = plan
	problem := flows.AsError(err)
	switch {
	case errors.Is(err, handover.ErrNoPassphrase):
		problem = nil
	case errors.Is(err, handover.ErrWrongPassphrase):
		problem = flows.Failed.New("that passphrase is wrong", "ask whoever sent the file")
	}
	p.problem.showError(problem, nil)
	sealed := errors.Is(err, handover.ErrNoPassphrase) || errors.Is(err, handover.ErrWrongPassphrase)
	kit.SetVisible(p.passphraseRow, sealed)
	if sealed {
		p.window.focusOn(p.passphrase)
	}
	kit.SetVisible(p.target, plan.Format == "" && !sealed)
	kit.SetVisible(p.environmentRow, p.fromFile.Visible() && (plan.TakesEnvironment || p.environment.Text != ""))
	p.secretVariables.Set(exchange.SecretVariablesQuestion(plan.Bundle))
	kit.SetVisible(p.allowSecretVariables, len(plan.SecretVariables) > 0)
	p.allowLocal.SetQuietly(false)
	for _, item := range plan.Items { // nothing is replaced unasked
		item.LeftOut = item.Effect == accounts.Replaced || item.IsDoubtful()
	}
	p.preview.show(plan)
	p.count()
}

func (p *importer) count() {
	n := len(p.plan.Chosen())
	kit.SetVisible(p.allowLocal, p.plan.WantsLocal())
	p.confirm.SetText(either(n > 0, "Import "+present.Count(n, "account"), "Import"))
	p.confirm.SetEnabled(n > 0)
}

func (p *importer) onImport() {
	w, plan := p.window, p.plan.Frozen()
	options := accounts.ImportOptions{Replace: plan.Replaces(), AllowLocal: p.allowLocal.Checked}
	idle := p.confirm.Busy("Importing…")
	var forms []exchange.Form
	w.write(func(ctx context.Context) (err error) {
		forms, err = plan.Apply(ctx, linked{w.app.conn}, options)
		return err
	}, func(err error) {
		idle()
		if err == nil {
			w.leave(p)
			w.reveal(plan.Chosen()[0].Name)
			w.toast.say("Imported " + present.Count(len(plan.Chosen()), "account") + ".")
			w.askForBlanks(forms)
		} else if !errors.Is(err, context.Canceled) {
			p.problem.showError(flows.AsError(err), nil)
			kit.BringIntoView(p.box, p.problem.box)
		}
	})
}

// linked is the resident's accounts, as an import needs them.
type linked struct{ conn *link.Conn }

func (l linked) Preview(ctx context.Context, definitions []accounts.Definition) ([]accounts.Preview, error) {
	return link.Preview.Ask(ctx, l.conn, definitions)
}

func (l linked) Import(ctx context.Context, definitions []accounts.Definition, options accounts.ImportOptions) error {
	_, err := link.Import.Ask(ctx, l.conn, link.Importing{Definitions: definitions, Options: options})
	return err
}

func (l linked) Definition(ctx context.Context, name string) (accounts.Definition, error) {
	return link.Definition.Ask(ctx, l.conn, name)
}

func (l linked) FillAll(ctx context.Context, answers map[string]map[string]string) error {
	_, err := link.Fill.Ask(ctx, l.conn, answers)
	return err
}
