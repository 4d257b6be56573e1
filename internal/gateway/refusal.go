package gateway

import (
	"encoding/json"
	"errors"
	"io/fs"
	"net/http"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/platform/peer"
)

// errorHeader is on the gateway's own replies and on no other. Its value is the refusal's code.
const errorHeader = "Tokentray-Error"

// A refusal is a reply of the gateway's own.
type refusal struct {
	status      int
	code        string
	cause, next string
}

// These go to anybody, and so say nothing about any account.
var (
	foreignHost = &refusal{
		http.StatusForbidden, "foreign_host",
		"the request names another host than this gateway", "use the local address as the start of the URL, not as a proxy",
	}
	wrongKey = &refusal{
		http.StatusForbidden, "wrong_key",
		"this address is unknown, switched off or withdrawn", "copy the account's local address again",
	}
	missingKey = &refusal{
		http.StatusForbidden, "wrong_key",
		"the key is missing from the start of the path, or cut short, and many tools drop the path of a base address",
		"use an address without a key: tick Without a key in TokenTray, set gateway_own_port, or give tokenctl --no-key",
	}
)

func foreignUser(why error) *refusal {
	cause := "this address serves only the programs of the user who runs TokenTray"
	if !errors.Is(why, peer.ErrOtherUser) {
		cause += ", and the system cannot say whose this one is (" + why.Error() + ")"
	}
	return &refusal{http.StatusForbidden, "foreign_user", cause, "run the program as that user, or use an address with a key"}
}

var strayKey = &refusal{
	http.StatusBadRequest, "bad_request",
	"the path or the query has the key of a local address, which must not reach the API", "take it out",
}

var brokenBody = &refusal{http.StatusBadRequest, "bad_request", "the request's body broke off or stalled", "send it again"}

func foreignPage(origin string) *refusal {
	const longest = 100
	return &refusal{http.StatusForbidden, "foreign_origin", "a web page from " + plain.Clip(origin, longest) + " may not use this address", "if you trust it, add that origin to gateway_origins"}
}

// refusalOf words a failure to sign or send. No status is a 401, which callers would take for the API's.
func refusalOf(err error, account string) *refusal {
	if own, ok := errors.AsType[*refusal](err); ok {
		return own
	}
	problem := flows.AsError(err)
	r := &refusal{http.StatusBadGateway, "failed", problem.What(), problem.Next}
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		r.status, r.code = http.StatusRequestEntityTooLarge, "too_large"
	case errors.Is(err, fs.ErrInvalid):
		r.status, r.code = http.StatusBadRequest, "bad_request"
	case problem.Kind == flows.LoginNeeded:
		r.status, r.code, r.next = http.StatusServiceUnavailable, "login_needed", r.next+": use TokenTray, or tokenctl login "+account
	case problem.Kind == flows.Invalid:
		r.status, r.code = http.StatusServiceUnavailable, "invalid_settings"
	case problem.Kind == flows.Passing:
		r.code = "unreachable"
	}
	return r
}

func (r *refusal) Error() string { return (&flows.Error{Cause: r.cause, Next: r.next}).Error() }

// write lets page, which may be empty, read the refusal.
func (r *refusal) write(w http.ResponseWriter, page string) {
	header := w.Header()
	header.Set(errorHeader, r.code)
	header.Set("Content-Type", flows.JSONType)
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	shareWith(header, page)
	w.WriteHeader(r.status)
	_ = json.NewEncoder(w).Encode(struct { // the caller may be gone
		Error   string `json:"error"`
		Message string `json:"message"`
	}{r.code, r.Error()})
}
