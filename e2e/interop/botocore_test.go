//go:build e2e

package interop

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/aws"
)

func TestBotocoreAgreesWithTheAWSSignatures(t *testing.T) {
	t.Parallel()
	const secret = "wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY"
	api := serve(t, "/usr/bin/python3", "testdata/sigv4.py", secret)
	for service, token := range map[string]string{"s3": "", "execute-api": "Fwo/GZ+XIv=="} {
		t.Run(service, func(t *testing.T) {
			p := newProfile(t)
			m := p.manager()
			must(t, m.Add(t.Context(), accounts.Definition{Name: "files", Provider: aws.Provider(), Settings: flows.Settings{
				"access_key_id": "AKIDEXAMPLE", "secret_access_key": secret, "session_token": token,
				"region": "eu-west-1", "service": service, "api_url": api, "api_query": "tenant=a b",
			}}))

			pieces := strings.Split("a|B|a-1|| |+|%|%2c|%20|é|🙂|(1)|[x]|;|,|'|*|~|=|:|@|$", "|")
			random := rand.New(rand.NewPCG(4, 1))
			word := func() string { return pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))] }
			for range 150 {
				query := "?p" + word() + "=" + word() + "&acl&p=" + word() + "&p=" + word()
				req := flows.Request{
					Method: []string{"GET", "PUT", "POST", "DELETE"}[random.IntN(4)],
					URL:    "/bucket/" + word() + "/" + word() + "//" + word() + query,
					Header: []flows.Pair{{Name: "x-amz-meta-a", Value: "two  spaces"}, {Name: "X-Amz-Meta-A", Value: "again"}},
					Body:   word() + []string{"", "\x00\xff\r\n"}[random.IntN(2)],
				}
				if call, err := m.Call(t.Context(), "files", req); err != nil {
					t.Fatalf("%+v: %v\nwe signed:\n%s\nbotocore:\n%s", req, err, call.Explanation.Text, call.Reply.Body)
				}
			}

			printed := p.run("curl", "files", "/bucket/a (1).json", "-X", "PUT", "-H", "Content-Type: application/json", "-d", `{"a": 1}`)
			out, err := command(t, "sh", "-c", printed).Output()
			must(t, err)
			wantText(t, string(out), "accepted 8 bytes with the token "+token)
			wantText(t, p.throughGateway(`ask '/bucket/a+b%20c?x=1+2' -X PUT -d body`), "accepted 4 bytes")
			const unsigned = `ask /bucket/large -X PUT -d stream -H 'X-Amz-Content-Sha256: UNSIGNED-PAYLOAD'`
			wantText(t, p.throughGateway(unsigned), "accepted 6 bytes")

			reply, _ := p.exits(1, "call", "files", "/bucket", "--credential", "broken")
			wantText(t, reply, "SignatureDoesNotMatch")
			must(t, m.Set(t.Context(), "files", flows.Settings{"secret_access_key": "wrong", "check_url": api + "/bucket"}))
			_, messages := p.exits(1, "check", "files")
			wantText(t, messages, "secret_access_key is probably wrong")
		})
	}
}
