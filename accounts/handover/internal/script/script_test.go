package script

import (
	"slices"
	"testing"
)

func TestStores(t *testing.T) {
	for code, want := range map[string][]Store{
		`var j = JSON.parse(responseBody); postman.setEnvironmentVariable("t", j.access_token);`:  {{"t", "access_token", ""}},
		`pm.collectionVariables.set('t', pm.response.json()["data"].list[0]?.id.toString())`:      {{"t", "data.list.0.id", ""}},
		"const r = pm.response.json()\nconst d = r.data\npm.globals.set(`t`, d.token)":            {{"t", "data.token", ""}},
		`const { token: jwt } = res.getBody(); bru.setEnvVar("t", jwt, {persist: true})`:          {{"t", "token", ""}},
		"let j = {};\ntry { j = pm.response.json(); } catch {}\npm.variables.set('t', j.a || '')": {{"t", "a", ""}},
		`const j = pm.response.json(); pm.environment.set("t", j.token || j.data.token)`:          {{"t", "", ""}},
		`const j = pm.response.json(); pm.environment.set("t", j.data && j.data.token)`:           {{"t", "data.token", ""}},
		"insomnia.environment.set('t', `JWT ${insomnia.response.json().token}`)":                  {{"t", "token", "JWT "}},
		`pm.environment.set("t", pm.response.headers.get("X-Auth-Token"))`:                        {{"t", "header:X-Auth-Token", ""}},
		`pm.environment.set("t", responseBody)`:                                                   {{"t", "", ""}},
		`const res = pm.response.json(); pm.environment.set("t", res.data.token)`:                 {{"t", "data.token", ""}},
		`const res = pm.response; pm.environment.set("t", res.json().data.token)`:                 {{"t", "data.token", ""}},
		`a("*/*"); client.global.set("t", response.body.id); b("*/*") // ours`:                    {{"t", "id", ""}},
		`pm.environment.set("t", "Bearer " + dig(reply).token)`:                                   {{"t", "", "Bearer "}},
		`// pm.environment.set("t", pm.response.json().token)`:                                    nil,
		`a = b; b = a; pm.environment.set("t", a); pm.environment.set("now", Date.now())`:         nil,
	} {
		if got := Stores(code); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", code, got, want)
		}
	}
}
