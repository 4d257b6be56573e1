package flows

import "context"

// A Website is a [Signer] whose server may ask for a login as it would ask a browser, and not with a 401.
type Website interface {
	// LeadsToLogin reports whether the reply to a request to address is a redirect to the login page.
	// It needs no body.
	LeadsToLogin(c Credential, address string, reply Reply) bool
	// ShowsLogin reports whether the reply is a page that asks for the password.
	ShowsLogin(Reply) bool
}

// LeadsToLogin is [Website.LeadsToLogin] for any signer.
func LeadsToLogin(signer Signer, c Credential, address string, reply Reply) bool {
	site, ok := signer.(Website)
	return ok && site.LeadsToLogin(c, address, reply)
}

// A Surveyor can work out settings by looking at the server. It sends no secret for that.
type Surveyor interface {
	// Survey returns the settings to add, and says what it has found. They are nil if it has found nothing.
	Survey(context.Context) (changes Settings, found string)
}

// pageVerdict judges a success for a login with cookies, where a web page is an answer like any other.
func pageVerdict(site Website, reply Reply) error {
	if site.ShowsLogin(reply) {
		return LoginNeeded.New(reply.Host+" asks for the password again", "log in again").Refusing(RefusedRequest)
	}
	return nil
}
