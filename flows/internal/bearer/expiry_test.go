package bearer

import (
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestAnOddExpiryIsReadOrWarnedOf(t *testing.T) {
	now := time.Date(2023, 11, 14, 21, 13, 20, 0, time.UTC) // an hour before 1700000000
	for text, want := range map[string]struct {
		lifetime time.Duration
		notice   string
	}{
		`\/Date(1700000000000)\/`:       {time.Hour, ""},
		`/Date(1700000000000+0100)/`:    {time.Hour, ""},
		"2023-11-14 23:13:20+01:00":     {time.Hour, ""},
		"2023-11-14T22:13:20.0000000":   {time.Hour, "taken as UTC"},
		"2023-11-14 22:13:20":           {time.Hour, "taken as UTC"},
		"2023-11-14T17:13:20":           {0, "no time with a zone"},
		"/Date(-62135596800000)/ or so": {0, "expires_in_path"},
	} {
		reply := flows.Reply{At: now, Body: []byte(`{"access_token":"a","until":"` + text + `"}`)}
		reader := NewReader(flows.Settings{"expires_in_path": "until"})
		c := reader.Read(reply, Fields(reply), now)
		flowtest.Want(t, text, c.Lifetime(), want.lifetime)
		flowtest.Want(t, text+" has a notice", reader.Notice(c) != "", want.notice != "")
		flowtest.WantText(t, reader.Notice(c), want.notice)
	}
}
