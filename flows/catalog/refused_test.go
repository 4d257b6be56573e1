package catalog

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func TestALoginWhoseTokenTheAPIRefusesFails(t *testing.T) {
	for name, checked := range map[string]string{
		"obp": "/users/current", "obp-direct": "/users/current",
		"adaptix": "/users/self", "adaptix-oauth2": "/users/self", "adaptix-client": "/users/self",
	} {
		rig := flowtest.Start(t)
		provider, err := Find(rig.Account(name).Provider)
		flowtest.Must(t, err)
		rig.Answer(checked, flowtest.Respond(401, `{"message":"Consumer is disabled."}`))
		_, err = rig.Open(provider, name, nil).Login(sandbox.Approve)
		flowtest.WantError(t, err, flows.LoginNeeded, "the API refused the new token", "Consumer is disabled.")
	}
}
