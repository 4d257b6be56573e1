package oauth1

import (
	"html"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A refusal is a reply to a step of the handshake that has no token in it.
type refusal struct {
	Handshake
	step
	reply     flows.Reply
	signature flows.Signature
}

func (r refusal) err() error {
	status, said := r.reply.Status, r.reason()
	isBusy := status == http.StatusTooManyRequests || status > http.StatusInternalServerError
	namesProblem := strings.Contains(said, "oauth_problem") && !isBusy
	if !namesProblem {
		if err := r.misdirected(said); err != nil {
			return err
		}
	}
	if err := r.reply.WrongClockFor(r.signature); err != nil {
		return err
	}
	err := flows.Failed.New(r.reply.Host+" refused the login", "").Saying(said)
	fields, _ := r.reply.Object()
	err.Code, err.Detail = fields.String("error", "errors.0.type"), r.signature.Explanation.String()
	r.advise(err)
	if r.reply.IsPage() && !namesProblem { // an OAuth server would have given a reason
		r.offerInstead(err)
	}
	return err
}

var markup = lazy.Regexp(`</?[a-zA-Z][^<>]*>`)

// reason is what the server said, as plain text. A success may hold half of a credential, which is never quoted.
func (r refusal) reason() string {
	said := r.reply.Complaint()
	switch {
	case !r.reply.OK():
		return said
	case said == r.reply.Text() && holdsCredential().MatchString(said):
		return flows.ParseCallback(said).Get("oauth_problem")
	}
	// MediaWiki refuses with the status 200, and its plain text is escaped HTML.
	return strings.Join(strings.Fields(markup().ReplaceAllString(html.UnescapeString(said), " ")), " ")
}

var holdsCredential = lazy.Regexp(`(?i)(token|secret)(=|>|"\s*:)`)

// misdirected returns an error if something other than an OAuth endpoint has answered.
func (r refusal) misdirected(said string) error {
	status := r.reply.Status
	switch {
	case status == http.StatusMethodNotAllowed && r.generic:
		other := http.MethodGet
		if r.method == other {
			other = http.MethodPost
		}
		return flows.Failed.New(r.reply.Host+" does not take a "+r.method+" request for a token", "set handshake_method="+other).
			Saying(said).Suggesting("handshake_method", other)
	case status == http.StatusNotFound, status == http.StatusGone, status == http.StatusMethodNotAllowed:
		return r.noEndpoint(said)
	case r.hasAlternative() && r.leadsToAnotherPage(): // Mautic redirects to the site's own "not found" page
		return r.noEndpoint(flows.AsError(r.reply.Interference()).Said)
	}
	if err := flows.AsError(r.reply.Interference()); err != nil {
		if r.reply.IsPage() && status < http.StatusInternalServerError || status/100 == 3 {
			r.offerInstead(err)
		}
		return err
	}
	if r.reply.OK() && said == "" {
		return flows.Failed.New(r.reply.Host+" sent no token and secret", "check the account's addresses")
	}
	return nil
}

func (r refusal) noEndpoint(said string) error {
	err := flows.Failed.New(r.reply.Host+" has no OAuth 1 login at that address", r.NotFound).Saying(said)
	if r.Instead.Name != "" {
		err.Suggesting(r.Instead.Name, r.Instead.Value)
	}
	return err
}

// hasAlternative is false once the server has issued a request token, since it then has OAuth 1.
func (r refusal) hasAlternative() bool { return r.Instead.Name != "" && r.held.Token == "" }

// offerInstead adds the vendor's newer login to a failure that may well have another cause.
func (r refusal) offerInstead(err *flows.Error) {
	if r.hasAlternative() {
		err.Next += "; " + r.NotFound
		err.Suggesting(r.Instead.Name, r.Instead.Value)
	}
}

// leadsToAnotherPage reports a redirect within the site. One that only respells the address, as for https, does not count.
func (r refusal) leadsToAnotherPage() bool {
	asked, err := url.Parse(r.endpoint)
	if err != nil || r.reply.Status/100 != 3 {
		return false
	}
	target, err := asked.Parse(r.reply.Header.Get("Location"))
	return err == nil && target.Hostname() == asked.Hostname() && !strings.Contains(target.Path, asked.Path)
}

// advise chooses the next step by the server's reason. The words with underscores are those of the Problem
// Reporting extension. The others are from MediaWiki and Open Bank Project.
func (r refusal) advise(err *flows.Error) {
	const everything = "check the consumer key and secret, the registered callback and any code you typed"
	said := strings.ToLower(err.Said)
	mentions := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(said, word) })
	}
	switch {
	case said == "":
		err.Next = everything
	case mentions(`"oob"`, "=oob", "callback_rejected") && r.RedirectURI != flows.OutOfBand:
		err.Next = "set redirect_uri=oob and type the code that the server gives, or use a callback that it allows"
		err.Suggesting("redirect_uri", flows.OutOfBand)
	case mentions("parameter_absent") && mentions("oauth_consumer_key") && r.generic && !r.Signer.Dialect.InQuery:
		err.Next = "if the server does not see the Authorization header, try placement=query"
		err.Suggesting("placement", "query")
	case mentions("signature_method_rejected", "signature method"):
		err.Next, err.Field = "choose a signature method that the server takes", "signature_method"
	case mentions("signature_invalid", "invalid signature") && r.Signer.Method.isRSA():
		err.Next, err.Field = "check that the server has the public half of this private key", "private_key"
	case mentions("signature_invalid", "invalid signature"):
		err.Next, err.Field = "check the consumer secret, and that the address is the one that the server knows itself by", "client_secret"
	case mentions("consumer_key_unknown", "consumer_key_rejected", "invalid consumer", "unknown oauth key"):
		err.Next, err.Field = "check the consumer key, and that it was issued for this server", "client_id"
	case mentions("not approved", "consumer_key_refused"):
		err.Next = "ask the server's administrator to allow the application"
	case mentions("owner-only"):
		err.Next = "such an application has no login: enter the token and token_secret that were issued with it"
	case mentions("verifier", "verification code"):
		err.Next = "log in again, and check any code you typed"
	case mentions("timestamp"):
		err.Next = "set this computer's clock right, then log in again"
	case mentions("token_expired", "token_rejected", "token_used", "nonce", "request token", "token not found", "token already used"):
		err.Next = "log in again"
	default:
		err.Next = "if that does not explain it, " + everything
	}
}
