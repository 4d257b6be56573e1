package aws

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A scope is where a signature is good.
type scope struct{ region, service string }

func (s scope) isS3() bool { return s.service == "s3" || strings.HasPrefix(s.service, "s3-") }

// wantsBodyHash reports whether the service refuses a request that lacks X-Amz-Content-Sha256.
func (s scope) wantsBodyHash() bool { return s.isS3() || s.service == "aoss" || s.service == "glacier" }

// scopeFor takes from the host's name what the settings leave open.
func (f flow) scopeFor(host string) (scope, error) {
	named := scopeOfHost(host)
	s := scope{cmp.Or(f.settings["region"], named.region), cmp.Or(f.settings["service"], named.service)}
	switch {
	case s.service == "":
		return s, flows.BadSetting("service", "is not set, and "+host+" does not name one", "enter it, such as s3 or execute-api")
	case s.region == "":
		return s, flows.BadSetting("region", "is not set, and "+host+" does not name one", "enter it, such as us-east-1")
	}
	return s, nil
}

var (
	awsHost = lazy.Regexp(`^(.+)\.(?:amazonaws\.com|amazonaws\.com\.cn|api\.aws|on\.aws)(?::\d+)?$`)
	// regionLabel also finds the region in the older names of S3, such as s3-eu-west-1.
	regionLabel = lazy.Regexp(`^(?:(s3)-)?([a-z]{2}(?:-gov)?-[a-z]+-\d+)$`)
)

// scopeOfHost reads names such as sqs.eu-west-1.amazonaws.com and ID.eu-west-1.es.amazonaws.com. It is
// zero for a host that is not at AWS.
func scopeOfHost(host string) scope {
	found := awsHost().FindStringSubmatch(strings.ToLower(host))
	if found == nil {
		return scope{}
	}
	labels := slices.DeleteFunc(strings.Split(found[1], "."), func(label string) bool { return label == "dualstack" || label == "vpce" })
	s := scope{region: "us-east-1"} // of the services that are global
	// Only the last two labels count, because the name of a bucket may look like anything.
	for i := len(labels) - 1; i >= max(len(labels)-2, 0); i-- {
		if region := regionLabel().FindStringSubmatch(labels[i]); region != nil && labels[len(labels)-1] != "s3" {
			s.region, labels[i] = region[2], region[1]
			break
		}
	}
	for _, label := range labels {
		s.service = cmp.Or(label, s.service)
	}
	s.service = signingName(strings.TrimSuffix(s.service, "-fips"))
	return s
}

// signingName knows the much used services whose hosts have another name than their signatures.
func signingName(label string) string {
	switch label {
	case "email":
		return "ses"
	case "appsync-api":
		return "appsync"
	case "lambda-url":
		return "lambda"
	case "bedrock-runtime", "bedrock-agent", "bedrock-agent-runtime":
		return "bedrock"
	case "s3-accesspoint", "s3-control":
		return "s3"
	}
	return label
}
