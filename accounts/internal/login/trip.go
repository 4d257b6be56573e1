package login

import "github.com/tokentray/tokentray/flows"

// A trip takes the person of one login to the provider's page, and brings back the answer.
type trip interface {
	flows.Person
	// Paste takes the address that the browser landed on, or a verifier. After an error the trip still waits.
	Paste(text string) error
	// Finish frees what the trip holds. It is called once, with the outcome of the login.
	Finish(outcome error)
}
