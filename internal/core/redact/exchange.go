package redact

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// shownBody is how many characters of a body a transcript keeps.
const shownBody = 2000

// Exchange learns the secrets that were sent in x, and returns its transcript without them.
func (r *Redactor) Exchange(x flows.Exchange) (title, transcript string) {
	var replyHeader []flows.Pair
	for _, name := range slices.Sorted(maps.Keys(x.Reply.Header)) {
		replyHeader = append(replyHeader, flows.Pair{Name: name, Value: strings.Join(x.Reply.Header[name], ", ")})
	}
	replyBody := string(x.Reply.Body[:min(len(x.Reply.Body), maxText+flows.MaxToken)])
	r.Add(x.Issued...)
	r.Add(x.Concealed...)
	r.learnHeaders(slices.Concat(x.Request.Header, replyHeader))
	r.learn(flows.Request{URL: x.Request.URL}.Params(), false)
	r.learn(bodyFields(x.Request.Body), false)
	replyFields := bodyFields(replyBody)
	if isRefusal(x) { // it may explain each field under that field's name; a secret that it echoes is known by now
		replyFields = slices.DeleteFunc(replyFields, func(f flows.Pair) bool { return secretname.IsWords(f.Value) })
	}
	r.learn(replyFields, x.Grant || strings.Contains(x.Request.Body, "grant_type"))

	line := x.Request.Method + " " + r.Text(x.Request.URL)
	transcript = r.message("> ", line, x.Request.Header, x.Request.Body)
	if x.Err != nil {
		return line + " failed", transcript + "! " + r.Error(x.Err).Error()
	}
	title = fmt.Sprintf("%s: %s in %d ms", line, x.Reply.StatusLine(), x.Reply.Took.Milliseconds())
	return title, strings.TrimSuffix(transcript+r.message("< ", x.Reply.StatusLine(), replyHeader, replyBody), "\n")
}

func isRefusal(x flows.Exchange) bool {
	return x.Reply.Status >= http.StatusBadRequest || x.Grant && strings.Join(x.Issued, "") == ""
}

func (r *Redactor) message(mark, first string, header []flows.Pair, body string) string {
	text := strings.TrimSpace(first + "\n" + plain.Clip(r.Text(flows.HeaderLines(header)), shownBody))
	if body = strings.TrimSpace(r.Text(body)); body != "" {
		text += "\n\n" + plain.Clip(body, shownBody)
	}
	return mark + strings.ReplaceAll(text, "\n", "\n"+mark) + "\n"
}
