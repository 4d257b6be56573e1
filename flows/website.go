package flows

// A website is a [Signer] whose server may ask for a login as it would ask a browser, and not with a 401.
type website interface {
	// LeadsToLogin needs no body.
	LeadsToLogin(c Credential, address string, reply Reply) bool
	// ShowsLogin reports whether the reply is a page that asks for the password.
	ShowsLogin(Reply) bool
}

// LeadsToLogin reports whether the signer knows the reply to a request to address for a redirect to its login page.
func LeadsToLogin(signer Signer, c Credential, address string, reply Reply) bool {
	site, ok := signer.(website)
	return ok && site.LeadsToLogin(c, address, reply)
}

// pageVerdict judges a success for a login with cookies, where a web page is an answer like any other.
func pageVerdict(site website, reply Reply) error {
	if site.ShowsLogin(reply) {
		return LoginNeeded.New(reply.Host+" asks for the password again", "log in again").Refusing(RefusedRequest)
	}
	return nil
}
