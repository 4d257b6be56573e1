package flows

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// MaxSetting is the length in bytes of the longest setting or secret that is accepted.
const MaxSetting = 64 << 10

// Clean turns text into the field's one stored form, or says what is wrong with it. Empty text stays
// empty. The error never quotes the text, which may be a secret pasted into the wrong place.
//
// Every stored value is cleaned at every load, so Clean must not come to refuse or change what it
// once returned. Stricter rules belong in [Field.Accept].
func (f Field) Clean(text string) (string, *Error) {
	switch {
	case f.Type == Document:
		return text, nil
	case len(text) > MaxSetting:
		return "", BadSetting(f.Key, "is longer than the limit of 64 KiB", "check what was pasted")
	case !utf8.ValidString(text):
		return "", BadSetting(f.Key, "is not UTF-8 text", "check what was pasted")
	case f.Type == Password:
		return text, nil
	case f.Type == Fingerprints:
		return f.cleanFingerprints(text)
	case f.Type.IsList():
		return f.cleanList(text)
	}
	text = Trim(text)
	if text == "" || f.Type == PrivateKey || f.Type == Template {
		return text, nil
	}
	return f.cleanItem(text)
}

// Trim takes off space, and the invisible characters that come along from web pages and chat.
func Trim(text string) string { return pasted.Trim(text) }

func (f Field) cleanList(text string) (string, *Error) {
	items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	switch f.Type {
	case Params:
		items = splitParams(text)
	case Headers:
		items = splitHeaders(text)
	}
	var list strings.Builder
	for _, item := range items {
		if item = Trim(item); item == "" {
			continue
		}
		item, problem := f.cleanItem(item)
		if problem != nil {
			return "", problem
		}
		list.WriteString(item + "\n")
	}
	return list.String(), nil
}

// splitParams splits at line ends if there are any, else at each comma that starts a new name=value.
func splitParams(text string) []string {
	return splitItems(text, func(part string) bool { return strings.Contains(part, "=") })
}

func splitItems(text string, startsItem func(string) bool) []string {
	if strings.Contains(text, "\n") {
		return strings.Split(text, "\n")
	}
	var items []string
	for part := range strings.SplitSeq(text, ",") {
		if len(items) > 0 && !startsItem(part) {
			items[len(items)-1] += "," + part
		} else {
			items = append(items, part)
		}
	}
	return items
}

func (f Field) cleanItem(text string) (string, *Error) {
	if strings.ContainsFunc(text, plain.IsControl) {
		return "", BadSetting(f.Key, "has a line break or another control character in it", "enter it on one line")
	}
	if slices.Contains([]Type{Number, Choice, Switch, URL, BaseURL, Origins, Pages, Redirect}, f.Type) { // none can start with a quote
		text = pasted.Address(text)
	}
	switch f.Type {
	case Number:
		if strings.Trim(text, "0123456789") != "" {
			return "", BadSetting(f.Key, "is not a whole number", "enter digits only")
		}
	case Choice:
		i := slices.IndexFunc(f.Choices, func(choice string) bool { return strings.EqualFold(choice, text) })
		if i < 0 {
			return "", BadSetting(f.Key, "is not one of the choices", "use one of: "+strings.Join(f.Choices, ", "))
		}
		return f.Choices[i], nil
	case Switch:
		return f.cleanSwitch(text)
	case URL, BaseURL, Origins, Pages:
		return f.cleanAddress(text)
	case Redirect:
		return f.cleanRedirect(text)
	case Proxy:
		return f.cleanProxy(text)
	case Statuses:
		return f.cleanStatus(text)
	case Path:
		return "/" + strings.TrimLeft(text, "/"), nil
	case Params:
		name, value, ok := strings.Cut(text, "=")
		if !ok || Trim(name) == "" {
			return "", BadSetting(f.Key, "has an item that is not name=value", "write items such as audience=orders")
		}
		return Trim(name) + "=" + Trim(value), nil
	case Header, Headers:
		return f.cleanHeader(text)
	case Duration:
		text = strings.ToLower(strings.ReplaceAll(text, " ", ""))
		if ParseDuration(text) == 0 {
			return "", BadSetting(f.Key, "is not a length of time", "write it like 90m, 2h or 30d")
		}
	case Date:
		if _, err := time.Parse(time.DateOnly, text); err != nil {
			return "", BadSetting(f.Key, "is not a date", "write it as year-month-day, like 2030-12-31")
		}
	case File:
		return pasted.Path(text), nil
	}
	return text, nil
}

// ParseDuration reads a setting of type [Duration]: what [time.ParseDuration] takes, a number of days
// as in 30d, or a number of seconds. It is zero for anything else, and past a [Century].
func ParseDuration(text string) time.Duration {
	unit := time.Duration(1)
	if days, ok := strings.CutSuffix(text, "d"); ok {
		text, unit = days+"h", 24
	} else if strings.Trim(text, "0123456789") == "" {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || d > Century/unit {
		return 0
	}
	return d * unit
}

// cleanStatus refuses a success, after which a request must not be sent again. The exception is 203,
// with which Azure DevOps answers a token that it does not take.
func (f Field) cleanStatus(text string) (string, *Error) {
	status, _ := strconv.Atoi(text)
	if status != 203 && (status < 300 || status > 599) {
		return "", BadSetting(f.Key, "has an item that is not a status from 300 to 599", "write numbers such as 403, 419")
	}
	return strconv.Itoa(status), nil
}

func (f Field) cleanSwitch(text string) (string, *Error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return "true", nil
	case "false", "no", "off", "0":
		if f.OnWhen.Key != "" { // without the setting it may be on
			return "false", nil
		}
		return "", nil
	}
	return "", BadSetting(f.Key, "is neither true nor false", "use one of the two")
}

func (f Field) cleanAddress(text string) (string, *Error) {
	u, complaint := parseURL(text)
	switch {
	case complaint != "":
		return "", BadSetting(f.Key, complaint, "write it like https://api.example.com")
	case f.Type == URL:
		return f.withMarksOf(text, u.String()), nil
	case u.RawQuery != "" && f.AllowsQuery:
		return u.String(), nil
	case u.RawQuery != "":
		return "", BadSetting(f.Key, "has a query in it", "leave out the ? and what follows it")
	case (f.Type == Origins || f.Type == Pages) && strings.Trim(u.Path, "/") != "":
		return "", BadSetting(f.Key, "has an address with a path", "give scheme, host and port only")
	}
	return strings.TrimRight(u.String(), "/"), nil
}

// withMarksOf undoes the escaping of the field's own placeholders in an address, if they were typed as such.
func (f Field) withMarksOf(typed, address string) string {
	for _, mark := range f.Marks {
		if strings.Contains(typed, mark) {
			address = strings.ReplaceAll(address, escapeTyped(mark), mark)
		}
	}
	return address
}

// cleanRedirect keeps the spelling, since providers compare it letter by letter.
func (f Field) cleanRedirect(text string) (string, *Error) {
	if strings.EqualFold(text, OutOfBand) {
		return OutOfBand, nil
	}
	u, err := url.Parse(text)
	if err != nil || u.Scheme == "" || u.Scheme == "localhost" || (u.Scheme == "http" || u.Scheme == "https") && u.Host == "" {
		return "", BadSetting(f.Key, "is not a full address", "write it like "+DefaultRedirect)
	}
	return text, nil
}
