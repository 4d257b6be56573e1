package session

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// A revoker is the part of a flow with a logout_url.
type revoker struct{ f flow }

// Revoke signs the logout like an API request. It is content with a session that had ended already.
func (r revoker) Revoke(ctx context.Context, c flows.Credential) error {
	f := r.f
	if err := f.vetValues(c.Values, "logout_url"); err != nil {
		return err
	}
	values := placeholder.Values{"token": c.Token}
	maps.Copy(values, c.Values)
	req := flows.Get(templateOf(f.settings, "logout_url").Form(values))
	req.Method = f.settings["logout_method"]
	signature, err := f.env.Sign(f, c, req)
	if err != nil {
		return err
	}
	reply, err := f.env.Send(ctx, signature.Apply(req))
	if err != nil {
		return err
	}

	// Django answers 403 to a logout that fails its CSRF check, so that status proves nothing even as an expired_status.
	hadEnded := reply.Status == http.StatusUnauthorized ||
		reply.Status != http.StatusForbidden && slices.Contains(f.env.ExpiredStatuses, reply.Status)
	if hadEnded || (answer{Reply: reply}).isSuccess() {
		return nil
	}
	return flows.Failed.New(reply.Host+" answered "+reply.StatusLine()+" to the logout", "check logout_url and logout_method")
}
