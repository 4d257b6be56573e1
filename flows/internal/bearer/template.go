package bearer

import (
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// FillHeaders returns the headers in the setting key, filled in.
func FillHeaders(s flows.Settings, key string, values placeholder.Values) ([]flows.Pair, error) {
	headers := s.Headers(key)
	for i, h := range headers {
		value, ok := placeholder.Parse(h.Value).Header(values)
		if !ok {
			return nil, flows.BadSetting(key, "would get a line break or another control character in "+h.Name,
				"enter the value that is filled in there again")
		}
		headers[i].Value = value
	}
	return headers, nil
}
