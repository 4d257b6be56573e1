//go:build !linux && !windows

package vault

import (
	"errors"
	"testing"

	"github.com/zalando/go-keyring"
)

func TestOnlyNotFoundMeansThatTheKeyIsGone(t *testing.T) {
	for err, want := range map[error]error{
		keyring.ErrNotFound:            ErrKeyGone,
		keyring.ErrUnsupportedPlatform: ErrNoKeyring,
		errors.New("exit status 36"):   ErrKeyringLocked,
	} {
		fails(t, explainKeyring(sortSystemError(err)), want, "")
	}
}
