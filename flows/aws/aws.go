// Package aws signs requests with AWS Signature Version 4, for AWS and for servers that copy its APIs.
package aws

import (
	"context"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// Provider is any API that takes Signature Version 4.
func Provider() flows.Provider {
	const fromHost = "Leave it empty for an AWS address, which names it."
	return flows.Provider{
		Name: "aws", Title: "AWS Signature", Summary: "Signs each request with an access key, for AWS or storage like S3.",
		Keywords: "amazon sigv4 v4 version 4 iam s3 minio api gateway lambda opensearch",
		New:      func(s flows.Settings, env flows.Env) (flows.Flow, error) { return flow{s, env}, nil },
		Fields: flows.Fields([]flows.Field{
			{
				Key: "access_key_id", Label: "Access key ID", Type: flows.Text, Required: true, Binds: true,
				Help: "At AWS it starts with AKIA, or with ASIA for a temporary key.",
			},
			{Key: "secret_access_key", Label: "Secret access key", Type: flows.Secret, Required: true, Help: "It is never sent."},
			{Key: "session_token", Label: "Session token", Type: flows.Secret, Help: "Only a temporary key has one."},
			{Key: "region", Label: "Region", Type: flows.Text, Binds: true, Help: "Such as eu-west-1. " + fromHost},
			{Key: "service", Label: "Service", Type: flows.Text, Binds: true, Help: "Such as s3 or execute-api. " + fromHost},
		}),
	}
}

type flow struct {
	settings flows.Settings
	env      flows.Env
}

func (flow) Traits() flows.Traits {
	return flows.Traits{Unattended: true, Offline: true, PerRequest: true}
}

// Held implements [flows.Holder]. Nobody knows when a temporary key ends.
func (f flow) Held() flows.Credential {
	return flows.Credential{Expiry: flows.Expiry{Never: f.settings["session_token"] == ""}}
}

func (f flow) Login(context.Context, flows.Person) (flows.Credential, error) { return f.Held(), nil }

// Advise implements [flows.Adviser]. AWS refuses a key with 400 or 403, and names the reason in a header or in the body.
func (f flow) Advise(refusal flows.Reply) string {
	const longest = 4 << 10
	said := refusal.Header.Get("X-Amzn-Errortype") + " " + string(refusal.Body[:min(len(refusal.Body), longest)])
	says := func(words string) bool { return strings.Contains(said, words) }
	isUnknown := says("InvalidAccessKeyId") || says("InvalidClientTokenId") || says("UnrecognizedClient") || says("InvalidToken")
	switch {
	case says("ExpiredToken"):
		return "the temporary key has expired: enter a new access_key_id, secret_access_key and session_token"
	case isUnknown && f.settings["session_token"] == "":
		return "the server does not know this key: check access_key_id, and enter session_token if the key is temporary"
	case isUnknown:
		return "the server does not know this key: check access_key_id and session_token"
	case says("should be scoped to"), says("AuthorizationHeaderMalformed"):
		return "the signature is for another region or service: set region and service to what the reply names"
	case says("SignatureDoesNotMatch"), says("InvalidSignature"):
		return "the signature was refused, so secret_access_key is probably wrong: enter it again"
	}
	return ""
}
