package flows

import (
	"bytes"
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/internal/base/resend"
)

// A Reply is an HTTP response, read whole.
type Reply struct {
	Host   string
	Status int
	Header http.Header
	Body   []byte
	At     time.Time // when it arrived, by our clock
	Took   time.Duration
}

// OK reports whether the status is a success.
func (r Reply) OK() bool { return r.Status/100 == 2 }

// StatusLine is the status with its name, such as "404 Not Found".
func (r Reply) StatusLine() string {
	return strings.TrimSpace(strconv.Itoa(r.Status) + " " + http.StatusText(r.Status))
}

// Text is the body without a byte-order mark or space around it.
func (r Reply) Text() string {
	return string(bytes.TrimSpace(bytes.TrimPrefix(r.Body, []byte("\uFEFF"))))
}

// IsPage reports whether the body is a web page. It goes by content, since JSON often comes labelled as HTML.
func (r Reply) IsPage() bool {
	return strings.HasPrefix(http.DetectContentType([]byte(r.Text())), "text/html") ||
		strings.HasPrefix(r.Text(), "<") && strings.Contains(r.Header.Get("Content-Type"), "html")
}

// Interference returns a [Passing] error if the reply says nothing about the credential: the
// server is busy or broken, or something on the way answered in its place.
func (r Reply) Interference() error {
	switch {
	case r.Status == http.StatusTooManyRequests, r.Status == http.StatusRequestTimeout, r.Status >= 500:
		err := Passing.New(r.Host+" is busy or down: it answered "+r.StatusLine(), "try again later").Saying(r.Complaint())
		err.Status, err.RetryAfter = r.Status, r.retryAfter()
		return err
	case r.Status/100 == 3:
		return r.unexpectedRedirect()
	case r.Status == http.StatusProxyAuthRequired:
		return Passing.New("a proxy on the way to "+r.Host+" wants a login", "set proxy to its address with your user name, and proxy_password")
	case r.IsPage() && (r.OK() || r.Status == http.StatusForbidden):
		return r.unexpectedPage()
	}
	return nil
}

// retryAfter is capped, so that one odd header cannot put an account to sleep for days.
func (r Reply) retryAfter() time.Duration {
	const longest = time.Hour
	value := r.Header.Get("Retry-After")
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, longest.Seconds()) * float64(time.Second))
	}
	if at, err := http.ParseTime(value); err == nil {
		return min(max(at.Sub(r.At.Add(r.Skew())), 0), longest)
	}
	return 0
}

// Verdict says what the reply to a request with this signature means; nil is acceptance. A 401 is
// about that one request: a provider that knows it to mean more passes the error through [Final].
func (r Reply) Verdict(signature Signature) error {
	return r.verdict(signature, resend.Judge(r.Status, false, false, nil) == resend.Expired)
}

// verdict is told whether the reply refuses the credential, which some APIs do with a redirect or a 500.
func (r Reply) verdict(signature Signature, refused bool) error {
	if strings.HasPrefix(r.Header.Get("MediaWiki-API-Error"), "mwoauth-") { // which comes with the status 200
		refusal := Failed.New(r.Host+" refused the credential", "check the account's settings, or log in again")
		return refusal.Saying(r.Complaint()).Refusing(RefusedRequest)
	}
	if !refused {
		if err := r.Interference(); err != nil || r.OK() {
			return err
		}
	}
	if err := r.WrongClockFor(signature); err != nil {
		return err
	}
	err := Failed.New(r.Host+" answered "+r.StatusLine(), "check the account's settings and permissions")
	if refused {
		if !r.IsPage() { // a page comes from something in front of the API
			err = LoginNeeded.New(r.Host+" no longer accepts this login", "log in again")
		}
		err.Refused = RefusedRequest
	}
	if signature.Explanation.Text != "" {
		err.Detail = signature.Explanation.String()
	}
	return err.Saying(r.Complaint())
}

// Complaint returns what the server says went wrong, from whichever of the usual shapes it has.
func (r Reply) Complaint() string {
	if r.IsPage() {
		return cmp.Or(r.oauthProblem(), r.title())
	}
	object, _ := r.Object()
	said := cmp.Or(object.Complaint(), r.Text())
	if problem := r.oauthProblem(); problem != "" && !strings.Contains(said, "oauth_problem") {
		return strings.TrimSuffix(problem+": "+said, ": ")
	}
	return said
}

// Object decodes a body that is a JSON object.
func (r Reply) Object() (Object, error) {
	object, err := ParseObject([]byte(r.Text()))
	if err != nil {
		return nil, Failed.New("the reply from "+r.Host+" is not the JSON that was expected", "check that the address is right").Wrapping(err)
	}
	return object, nil
}
