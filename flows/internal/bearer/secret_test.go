package bearer

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestWhatDescribesATokenIsShownAndWhatMayBeOneIsNot(t *testing.T) {
	reply := flows.Reply{Body: []byte(`{"token": {
		"methods": ["password"], "audit_ids": ["3T2dc1CGQxyJsHdDu1xkcw"], "expires_at": "2015-11-06T15:32:17.893769Z",
		"user": {"id": "423f19a4ac1e4f48bbb4180756e6eb6c", "name": "admin", "password": "short"}, "roles": [{"name": "reader"}],
		"id": "short", "other": "x7Kq92", "refresh": {"value": "short"}
	}, "credentials": {"user": {"name": "short"}}}`)}
	flowtest.Want(t, "fields", Extras(Fields(reply)), map[string]string{
		"token.methods.0": "password", "token.audit_ids.0": "3T2dc1CGQxyJsHdDu1xkcw",
		"token.expires_at": "2015-11-06T15:32:17.893769Z", "token.user.id": "423f19a4ac1e4f48bbb4180756e6eb6c",
		"token.user.name": "admin", "token.roles.0.name": "reader",

		"token.user.password": flows.Masked, "token.id": flows.Masked, "token.other": flows.Masked,
		"token.refresh.value": flows.Masked, "credentials.user.name": flows.Masked,
	})
}
