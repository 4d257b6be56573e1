package account

import (
	"context"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/flows"
)

// longestCodeWait is the longest period that authenticator apps offer.
const longestCodeWait = time.Minute

// AwaitNewCode holds a login back while it would send the same one-time code as the last. A server takes
// each code once (RFC 6238, section 5.2), and refuses it in the words for a wrong password.
func (s *State) AwaitNewCode(ctx context.Context, log *activity.Log) error {
	codes, hasCodes := s.Flow.(interface{ NextCode(time.Time) time.Time })
	if !hasCodes || s.Record.Login == nil {
		return nil
	}
	wait := codes.NextCode(s.Record.Login.Credential.IssuedAt).Sub(s.Env.Now())
	if wait <= 0 || wait > longestCodeWait {
		return nil
	}
	log.Note(s.Name, activity.Notice, "Waiting for the next one-time code, because the last login has used this one", "")
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return flows.Cancelled()
	}
}
