package curl

import (
	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// keyOptions make curl accept one public key and nothing else, which is its nearest to trusted_certificate.
// It checks a pinned key even with --insecure, so that option is never written alone.
func keyOptions(prefix, key string) []option {
	if key == "" {
		return nil
	}
	return []option{{name: prefix + "insecure"}, {prefix + "pinnedpubkey", "sha256//" + key}}
}

// Note is what the user must be told about a command, given what [accounts.Manager.Connection] returned. It may be "".
func Note(c accounts.Connection, err error) string {
	switch {
	case err != nil:
		return "the command makes curl's usual checks, and may refuse the certificate that you trust, because " +
			flows.AsError(err).Cause
	case c.ServerKey != "" || c.ProxyKey != "":
		return "the command accepts only the key of the certificate that you trust; " +
			"keep --pinnedpubkey in it, because --insecure alone would accept any certificate"
	}
	return ""
}
