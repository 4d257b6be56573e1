package wallee

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/tokentray/tokentray/flows"
)

// clientError is version 1's status for every fault of the caller.
const clientError = 442

// Where the two versions of the API are.
const (
	v1Path = "/api"
	v2Path = "/api/v2.0"
)

func (c client) api() string {
	if c.v2 {
		return c.settings["base_url"] + v2Path
	}
	return c.settings["base_url"] + v1Path
}

func post(address, body string) flows.Request {
	return flows.Request{Method: http.MethodPost, URL: address, Body: body, Header: []flows.Pair{{Name: "Content-Type", Value: flows.JSONType}}}
}

func (c client) confirmRequest(code string) flows.Request {
	if c.v2 {
		return post(c.api()+"/web-apps/confirm/"+url.PathEscape(code), "")
	}
	body, _ := json.Marshal(map[string]string{"code": code}) // strings always encode
	return post(c.api()+"/web-app/confirm", string(body))
}

func (c client) installedRequest() flows.Request {
	if c.v2 {
		return flows.Get(c.api() + "/web-apps/installed")
	}
	return flows.Get(c.api() + "/web-app/check-installation?spaceId=" + c.settings["space_id"])
}

func (c client) uninstallRequest() flows.Request {
	if c.v2 {
		return post(c.api()+"/web-apps/uninstall", "")
	}
	return post(c.api()+"/web-app/uninstall?spaceId="+c.settings["space_id"], "")
}

func (c client) spaceRequest() flows.Request {
	if c.v2 {
		return flows.Get(c.api() + "/spaces/" + c.settings["space_id"])
	}
	return flows.Get(c.api() + "/space/read?id=" + c.settings["space_id"])
}

// ask sends an API request. Only the key is sent, so a 401 is about the key and not about a login.
func (c client) ask(ctx context.Context, req flows.Request) (flows.Reply, error) {
	reply, err := c.env.Ask(ctx, c, flows.Credential{}, req)
	if flows.KindOf(err) == flows.LoginNeeded {
		refused := *flows.AsError(err)
		refused.Cause, refused.Next = reply.Host+" refused the client", "check the client ID and secret"
		return reply, refused.Refusing(flows.RefusedClient)
	}
	return reply, c.unlessV1IsGone(req, reply, err)
}

// unlessV1IsGone returns err, unless the server does not know a request of version 1 that we chose.
func (c client) unlessV1IsGone(req flows.Request, reply flows.Reply, err error) error {
	isUnknown := reply.Status == http.StatusNotFound || reply.Status == http.StatusGone
	if c.v2 || !isUnknown || req.URL == c.settings["check_url"] {
		return err
	}
	return flows.Failed.New(reply.Host+" answered "+reply.StatusLine()+" for version 1 of the API",
		"check base_url; a server that has only version 2 needs api_version set to 2").
		Saying(reply.Complaint()).Suggesting("api_version", "2")
}
