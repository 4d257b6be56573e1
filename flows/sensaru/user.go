package sensaru

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/awake"
)

// Sensaru's page names the first path, its Postman collection the second.
const (
	documentedUserPath = "/user"
	collectionUserPath = "/api/v1/user"
)

// errUser is in the error for an answer of C1 Core that fails one of the vendor's mandatory checks.
var errUser = errors.New("the user check failed")

// Check asks C1 Core whether the token is valid and belongs to our module.
func (f *flow) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	var reply flows.Reply
	err := f.core.each(ctx, func(ctx context.Context, origin string) (err error) {
		ctx, cancel := awake.WithTimeout(ctx, serverTimeout)
		defer cancel()
		path := f.settings["user_path"]
		reply, err = f.env.Ask(ctx, f, c, flows.Get(origin+path))
		if reply.Status == http.StatusNotFound && path == documentedUserPath {
			reply, err = f.env.Ask(ctx, f, c, flows.Get(origin+collectionUserPath))
		}
		return err
	})
	if err != nil {
		return c, err
	}
	user, err := reply.Object()
	if err != nil {
		return c, err
	}
	var why string
	switch {
	case !user.IsTrue("success"):
		why = "success is not true"
	case !user.IsTrue("result.authenticated"):
		why = "authenticated is not true"
	case user.String("result.clientId") != f.settings["client_id"]:
		why = "clientId is not this module's"
	default:
		c.Identity.User = cmp.Or(user.String("result.username", "result.email", "result.name", "result.userId"), c.Identity.User)
		return c, nil
	}
	failed := flows.FailedCheck("C1 Core user", why)
	failed.Err = errUser
	if string(user.Raw("result.authenticated")) == "false" { // the page's own word for a token that is not valid
		return c, flows.Final(failed)
	}
	return c, failed
}
