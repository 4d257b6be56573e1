package present

import (
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

func TestAnAccountThatCannotBeStoredNamesNoNextTryAndOffersNoLogin(t *testing.T) {
	now := time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC)
	for _, left := range []time.Duration{time.Minute, -time.Minute} {
		a := accounts.Account{
			Status: accounts.Retrying, NeedsAttention: true, Expiry: flows.Expiry{At: now.Add(left)},
			Problem: flows.Failed.New("the account cannot be stored", "free some disk space"),
		}
		if outlook := Outlook(a, now); !strings.HasSuffix(outlook, "the problem below is fixed.") {
			t.Errorf("with %v left: %s", left, outlook)
		}
		if step := NextStep(a, now); step != CopyToken {
			t.Errorf("with %v left, the step is %s", left, step)
		}
	}
}
