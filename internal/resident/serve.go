package resident

import (
	"context"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/exchange"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

// serve gives the window's messages and requests their meaning.
func (r *Resident) serve(w *window) {
	c, m := w.conn, r.m
	onLoop(r, c, link.Shown, func(link.None) {
		w.shown, w.focused = true, true
		r.windowShown.Raise()
	})
	onLoop(r, c, link.Focused, func(focused bool) { r.onFocused(w, focused) })
	onLoop(r, c, link.Closing, func(shows int) { r.onClosing(w, shows) })
	onLoop(r, c, link.Do, r.run)
	onLoop(r, c, link.Copy, func(clip link.Clip) { r.copy(clip, accounts.Account{}) })
	onLoop(r, c, link.SetView, r.setView)
	onLoop(r, c, link.SetTheme, func(theme string) { r.editPrefs(func(p *prefs.Prefs) { p.Theme = theme }) })
	onLoop(r, c, link.SetCheckAfterCopy, func(on bool) { r.editPrefs(func(p *prefs.Prefs) { p.CheckAfterCopy = on }) })
	onLoop(r, c, link.SetClipboardSeconds, func(n int) { r.editPrefs(func(p *prefs.Prefs) { p.ClipboardSeconds = n }) })
	link.UsePassphrase.Handle(c, m.UsePassphrase)

	changing(r, c, link.Load, func(ctx context.Context, _ link.None) error { return m.Load(ctx) })
	changing(r, c, link.Prepare, func(ctx context.Context, _ link.None) error { return m.Prepare(ctx) })
	changing(r, c, link.ResetVault, func(ctx context.Context, _ link.None) error { return m.ResetVault(ctx) })
	changing(r, c, link.Add, r.add)
	changing(r, c, link.Rename, r.rename)
	changing(r, c, link.Try, r.try)
	changing(r, c, link.Import, func(ctx context.Context, in link.Importing) error { return m.Import(ctx, in.Definitions, in.Options) })
	changing(r, c, link.Fill, m.FillAll)
	changing(r, c, link.Paste, func(_ context.Context, in link.For[string]) error { return m.Paste(in.Account, in.Value) })
	changing(r, c, link.Set, func(ctx context.Context, in link.For[flows.Settings]) error {
		r.forgetFailures(in.Account)
		return m.Set(ctx, in.Account, in.Value)
	})
	changing(r, c, link.SetEverywhere, func(ctx context.Context, in link.For[flows.Settings]) error {
		others, err := m.SetEverywhere(ctx, in.Account, in.Value)
		r.forgetFailures(append(others, in.Account)...)
		return err
	})

	link.Definition.Handle(c, m.Definition)
	link.Exportable.Handle(c, func(ctx context.Context, names []string) ([]accounts.Definition, error) {
		definitions, _, err := exchange.Gather(ctx, m, names)
		return definitions, err
	})
	link.Sharing.Handle(c, func(ctx context.Context, in link.For[flows.Settings]) ([]string, error) {
		return m.Sharing(ctx, in.Account, in.Value)
	})
	link.Preview.Handle(c, m.Preview)
	link.Inspect.Handle(c, m.Inspect)
	link.Requests.Handle(c, func(ctx context.Context, name string) ([]flows.Request, error) {
		account, err := m.Account(ctx, name)
		return account.Requests, err
	})
	link.Activity.Handle(c, func(_ context.Context, name string) ([]accounts.Event, error) { return m.Activity(name), nil })
	link.Call.Handle(c, r.remembering(m.CallWith))
	link.Sign.Handle(c, r.remembering(r.sign))
	link.Connection.Handle(c, func(ctx context.Context, in link.For[string]) (accounts.Connection, error) {
		return m.Connection(ctx, in.Account, in.Value)
	})
	link.Act.Handle(c, r.act)
}

func onLoop[T any](r *Resident, c *link.Conn, message link.Message[T], receive func(T)) {
	message.Handle(c, func(value T) { r.post(func() { receive(value) }) })
}

// changing answers a request after sending the state that it has led to.
func changing[In any](r *Resident, c *link.Conn, request link.Request[In, link.None], change func(context.Context, In) error) {
	request.Handle(c, func(ctx context.Context, in In) (link.None, error) {
		err := change(ctx, in)
		r.await(r.takeSnapshot)
		return true, err
	})
}

// forgetFailures is for accounts whose settings have changed. It is called beside the loop.
func (r *Resident) forgetFailures(names ...string) {
	r.post(func() {
		for _, name := range names {
			delete(r.state.Failures, name)
		}
	})
}

// remembering also keeps a request that could be signed among the account's recent ones. One that only
// tests permissions is left out, so that it does not become what the tray signs.
func (r *Resident) remembering(
	perform func(context.Context, string, flows.Request, accounts.CredentialChoice) (accounts.Call, error),
) func(context.Context, link.For[link.Probe]) (accounts.Call, error) {
	return func(ctx context.Context, in link.For[link.Probe]) (accounts.Call, error) {
		probe := in.Value
		call, err := perform(ctx, in.Account, probe.Request, probe.Credential)
		isUsual := probe.Credential == accounts.OwnCredential && !probe.IsOneOfSeveral
		if isUsual && present.IsSigned(call.Signed) { // the answer must neither wait for the disk nor fail with it
			r.running.Go(func() { _ = r.m.Remember(r.ctx, in.Account, probe.Request) })
		}
		return call, err
	}
}

func (r *Resident) sign(ctx context.Context, name string, req flows.Request, with accounts.CredentialChoice) (accounts.Call, error) {
	signed, err := r.m.SignWith(ctx, name, req, with)
	return accounts.Call{Signed: signed}, err
}

func (r *Resident) act(ctx context.Context, in link.For[link.Acting]) (flows.Outcome, error) {
	account, err := r.m.Account(ctx, in.Account)
	if err != nil {
		return flows.Outcome{}, err
	}
	for _, action := range account.Provider.Actions {
		if action.Name == in.Value.Action {
			return r.m.Act(ctx, in.Account, action, in.Value.Inputs)
		}
	}
	return flows.Outcome{}, flows.Invalid.New("the account's provider has changed", "choose the tool again")
}
