package wallee

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

// An owner is what an operation of version 2 belongs to. It is also the name of the header that gives its ID.
type owner string

const (
	nobody    owner = ""
	aSpace    owner = "Space"
	anAccount owner = "Account"
)

// unowned are the resources that take neither header, with all that lies below them. They are those of wallee's
// SDK 5.3.0 and PostFinance Checkout's 5.5.0. A test in e2e/interop compares every operation of the latter.
var unowned = []string{
	"accounts", "application-users", "countries", "currencies", "debt-collection/collectors", "document-templates/types",
	"human-users", "label-descriptors", "languages", "legal-organization-forms", "payment/condition-types", "payment/connectors",
	"payment/method-brands", "payment/methods", "payment/processors", "payment/sales-channels", "permissions", "roles",
	"single-sign-on-users", "spaces", "static-values", "web-apps/confirm", "webhooks/encryption-keys",
}

var (
	ofSpace   = lazy.Regexp(`^(spaces/consumed-resources|[a-z-]+-users/[^/]+/space-roles)/?$`)
	ofAccount = lazy.Regexp(`^(analytics/.*|[a-z-]+-users/[^/]+/account-roles/?)$`)
)

// ownerOf takes the part of a path after /api/v2.0/. An unknown resource belongs to a space, as most do.
func ownerOf(resource string) owner {
	isBelow := func(parent string) bool { return strings.HasPrefix(resource+"/", parent+"/") }
	switch {
	case ofSpace().MatchString(resource):
		return aSpace
	case ofAccount().MatchString(resource):
		return anAccount
	case slices.ContainsFunc(unowned, isBelow):
		return nobody
	}
	return aSpace
}
