package bearer

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// expiry is in the past for a token that is born expired.
func (r Reader) expiry(c flows.Credential, fields flows.Object, reply flows.Reply) flows.Expiry {
	var named string
	if r.Expiry != "" {
		named = fields.String(r.Expiry)
	}
	usual := fields.String(r.ExpiresIn...)
	// A time is on the server's clock. Date is too coarse to correct less than a minute.
	now := reply.At
	if skew := reply.Skew(); skew.Abs() > time.Minute {
		now = now.Add(skew)
	}
	ours := func(at time.Time) time.Time { return c.IssuedAt.Add(min(at.Sub(now), flows.Century)) }

	stated, at := lengthOrTime(named)
	if !at.IsZero() {
		return flows.Expiry{At: ours(at)}
	}
	stated = cmp.Or(stated, flows.Seconds(usual))
	if stated > 0 {
		return flows.Expiry{At: c.IssuedAt.Add(stated)}
	}
	if at := cmp.Or(date(usual), flows.UnverifiedClaims(c.Token).Time("exp")); !at.IsZero() {
		return flows.Expiry{At: ours(at)}
	}
	if r.Rule != nil {
		if lifetime := r.Rule(fields); lifetime != 0 {
			return flows.Expiry{At: c.IssuedAt.Add(lifetime)}
		}
	}
	if r.Assumed > 0 {
		return flows.Expiry{At: c.IssuedAt.Add(r.Assumed), Estimated: true}
	}
	// One that has passed in UTC is in some other zone, and there is no telling which.
	if at := dateWithoutZone(cmp.Or(named, usual)); at.After(now) {
		return flows.Expiry{At: ours(at), Estimated: true}
	}
	return flows.Expiry{}
}

// expiryNotice says what was assumed about the expiry, or that it could not be read. It may be "".
func (r Reader) expiryNotice(expiry flows.Expiry) string {
	const remedy = "set lifetime to how long a token lasts"
	switch {
	case expiry.Estimated && r.Assumed == 0:
		return "the reply's expiry has no time zone, and is taken as UTC; if that is wrong, " + remedy
	case expiry.At.IsZero() && r.Expiry != "":
		return "the reply has no lifetime, and no time with a zone, at expires_in_path; correct it, or " + remedy
	}
	return ""
}

const endOfYear9999 = 253402214400 // in seconds since 1970

// lengthOrTime reads a lifetime, or else a point in time: seconds or milliseconds since 1970, or a
// date with its zone. No lifetime is as long as the time from 1970 to 2001.
func lengthOrTime(text string) (time.Duration, time.Time) {
	const year2001 = 1e9
	if number, err := strconv.ParseFloat(text, 64); err == nil && number >= year2001 {
		if number >= 1000*year2001 {
			number /= 1000
		}
		return 0, time.Unix(int64(min(number, endOfYear9999)), 0)
	}
	return cmp.Or(flows.Seconds(text), flows.ParseDuration(text)), date(text)
}

// date reads a date with its zone. It is the zero time for any other text.
func date(text string) time.Time {
	// .NET writes /Date(1700000000000+0100)/. The milliseconds count in UTC, whatever zone follows.
	if inner, isDotNet := strings.CutPrefix(text, "/Date("); isDotNet {
		digits := inner[:strings.IndexAny(inner+")", "+-)")]
		milliseconds, err := strconv.ParseInt(digits, 10, 64)
		if err != nil {
			return time.Time{}
		}
		return time.UnixMilli(min(milliseconds, 1000*endOfYear9999))
	}
	return inLayout(text, time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05 Z0700",
		"2006-01-02 15:04:05 UTC", time.RFC1123Z, time.RFC1123)
}

func dateWithoutZone(text string) time.Time {
	return inLayout(text, "2006-01-02T15:04:05", time.DateTime)
}

func inLayout(text string, layouts ...string) time.Time {
	for _, layout := range layouts {
		if at, err := time.Parse(layout, text); err == nil {
			return at
		}
	}
	return time.Time{}
}
