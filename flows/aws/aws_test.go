package aws

import (
	"net/http"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func open(t *testing.T, changes flows.Settings) flows.Flow {
	settings := flows.Settings{"access_key_id": "AKIAIOSFODNN7EXAMPLE", "secret_access_key": "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"}
	env := flows.Env{Now: func() time.Time { return time.Date(2013, 5, 24, 0, 0, 0, 0, time.UTC) }}
	return flowtest.Open(t, Provider(), settings.With(changes), env).Flow
}

// The request and its signature are the example of listing a bucket in the S3 API reference.
func TestTheExampleOfAWSGetsItsSignature(t *testing.T) {
	req := flows.Request{URL: "https://examplebucket.s3.amazonaws.com/?max-keys=2&prefix=J"}
	signature, err := open(t, nil).Sign(flows.Credential{}, req)
	flowtest.Must(t, err)
	flowtest.WantText(t, signature.Header[0].Value, "/20130524/us-east-1/s3/aws4_request",
		"Signature=34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7")
}

func TestTheHostNamesTheRegionAndTheService(t *testing.T) {
	for host, want := range map[string]scope{
		"sqs.eu-west-1.amazonaws.com":                       {"eu-west-1", "sqs"},
		"iam.amazonaws.com":                                 {"us-east-1", "iam"},
		"a1b2.execute-api.ap-southeast-2.amazonaws.com:443": {"ap-southeast-2", "execute-api"},
		"my.bucket.s3.dualstack.eu-central-1.amazonaws.com": {"eu-central-1", "s3"},
		"bucket.s3-us-west-2.amazonaws.com":                 {"us-west-2", "s3"},
		"eu-west-1.s3.amazonaws.com":                        {"us-east-1", "s3"},
		"search-logs-x.us-gov-west-1.es.amazonaws.com":      {"us-gov-west-1", "es"},
		"a1b2.lambda-url.us-east-2.on.aws":                  {"us-east-2", "lambda"},
		"kms-fips.us-east-2.amazonaws.com":                  {"us-east-2", "kms"},
		"dynamodb.cn-north-1.amazonaws.com.cn":              {"cn-north-1", "dynamodb"},
		"email.eu-west-1.amazonaws.com":                     {"eu-west-1", "ses"},
		"s3.eu-west-1.amazonaws.com.example.com":            {},
		"localhost:9000":                                    {},
	} {
		flowtest.Want(t, host, scopeOfHost(host), want)
	}
}

func TestAnotherHostNeedsBothSettings(t *testing.T) {
	req := flows.Request{URL: "http://localhost:9000/bucket"}
	_, err := open(t, nil).Sign(flows.Credential{}, req)
	flowtest.WantError(t, err, flows.Invalid, "service is not set, and localhost:9000 does not name one")
	_, err = open(t, flows.Settings{"service": "s3"}).Sign(flows.Credential{}, req)
	flowtest.WantError(t, err, flows.Invalid, "region is not set")
}

func TestTheExplanationHasNoSecret(t *testing.T) {
	flow := open(t, flows.Settings{"session_token": "FwoGZXIvYXdz"})
	signature, err := flow.Sign(flows.Credential{}, flows.Request{URL: "https://sts.amazonaws.com/"})
	flowtest.Must(t, err)
	flowtest.WantText(t, signature.Explanation.String(), "x-amz-security-token:"+flows.Masked)
	flowtest.WantNoText(t, signature.Explanation.String(), "FwoGZXIvYXdz", "wJalrXUtnFEMI")
}

func TestARefusalNamesTheSettingAtFault(t *testing.T) {
	for code, want := range map[string]string{
		"SignatureDoesNotMatch": "secret_access_key is probably wrong", "InvalidAccessKeyId": "check access_key_id",
		"ExpiredToken": "has expired", "AuthorizationHeaderMalformed": "set region",
	} {
		refusal := flows.Reply{Status: http.StatusForbidden, Body: []byte("<Error><Code>" + code + "</Code></Error>")}
		flowtest.WantText(t, flows.Advice(open(t, nil), refusal), want)
	}
	denied := flows.Reply{Status: http.StatusForbidden, Body: []byte("<Error><Code>AccessDenied</Code></Error>")}
	flowtest.Want(t, "advice about a permission", flows.Advice(open(t, nil), denied), "")
}
