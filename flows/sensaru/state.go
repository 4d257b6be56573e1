package sensaru

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

const stateLifetime = 10 * time.Minute

// A stateSigner makes and checks the state of one login. Its key dies with the login, so a state
// cannot serve twice.
type stateSigner struct{ key string }

func newStateSigner() stateSigner { return stateSigner{rand.Text()} }

// issue signs the time, random data and the principal, as Sensaru recommends.
func (s stateSigner) issue(now time.Time, p principal) string {
	data := fmt.Appendf(nil, "%d,%s,%s,%s,%s", now.Unix(), rand.Text(), p.sp, p.sd, p.bp)
	return base64.RawURLEncoding.EncodeToString(append(data, s.mac(data)...))
}

// verify returns the time at which this signer issued state.
func (s stateSigner) verify(state string) (time.Time, error) {
	raw, err := base64.RawURLEncoding.Strict().DecodeString(state)
	end := len(raw) - sha256.Size
	if err != nil || end < 0 || !hmac.Equal(raw[end:], s.mac(raw[:end])) {
		return time.Time{}, flows.NotThisLogin("state")
	}
	stamp, _, _ := strings.Cut(string(raw), ",")
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	return time.Unix(seconds, 0), err
}

func (s stateSigner) fresh(state string, now time.Time) error {
	issued, err := s.verify(state)
	if age := now.Sub(issued); err == nil && (age < 0 || age >= stateLifetime) {
		return flows.Failed.New("the state age check failed: the login was not finished within 10 minutes", "log in again")
	}
	return err
}

func (s stateSigner) mac(data []byte) []byte {
	mac := hmac.New(sha256.New, []byte(s.key))
	mac.Write(data)
	return mac.Sum(nil)
}
