package redact

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/plain"
)

const (
	// shownBody is how many characters of a body a transcript keeps.
	shownBody = 2000
	// maxLearned bounds the secrets taken from one body, which may be a list of thousands. A
	// transcript is cut off well before it gets to the next.
	maxLearned = 200
)

// Exchange learns the secrets that travelled in x, and returns its transcript without them.
func (r *Redactor) Exchange(x flows.Exchange) (title, transcript string) {
	var replyHeader []flows.Pair
	for _, name := range slices.Sorted(maps.Keys(x.Reply.Header)) {
		replyHeader = append(replyHeader, flows.Pair{Name: name, Value: strings.Join(x.Reply.Header[name], ", ")})
	}
	replyBody := string(x.Reply.Body[:min(len(x.Reply.Body), maxText)])
	r.learnHeaders(slices.Concat(x.Request.Header, replyHeader))
	r.learn(slices.Concat(x.Request.Params(), jsonStrings(x.Request.Body)), false)
	isGrant := strings.Contains(x.Request.Body, "grant_type=")
	r.learn(slices.Concat(jsonStrings(replyBody), formFields(replyBody)), isGrant)

	line := x.Request.Method + " " + r.Text(x.Request.URL)
	transcript = r.message("> ", line, x.Request.Header, x.Request.Body)
	if x.Err != nil {
		return line + " failed", transcript + "! " + r.Error(x.Err).Error()
	}
	title = fmt.Sprintf("%s: %s in %d ms", line, x.Reply.StatusLine(), x.Reply.Took.Milliseconds())
	return title, strings.TrimSuffix(transcript+r.message("< ", x.Reply.StatusLine(), replyHeader, replyBody), "\n")
}

func (r *Redactor) message(mark, first string, header []flows.Pair, body string) string {
	text := strings.TrimSpace(first + "\n" + plain.Clip(r.Text(flows.HeaderLines(header)), shownBody))
	if body = strings.TrimSpace(body); body != "" {
		text += "\n\n" + plain.Clip(r.Text(body), shownBody)
	}
	return mark + strings.ReplaceAll(plain.Block(text), "\n", "\n"+mark) + "\n"
}

// learnHeaders leaves the harmless parts of a header such as OAuth's readable: they are what a
// tester came to see.
func (r *Redactor) learnHeaders(headers []flows.Pair) {
	for _, h := range headers {
		scheme, credential, hasScheme := strings.Cut(h.Value, " ")
		switch name := strings.ToLower(h.Name); {
		case name == "directlogin":
			r.learn(quotedParams(h.Value), false)
		case strings.HasSuffix(name, "authorization") && scheme == "OAuth":
			r.learn(quotedParams(credential), false)
		case strings.HasSuffix(name, "authorization") && hasScheme:
			r.Add(credential)
		case name == "location":
			r.learn(flows.Request{URL: h.Value}.Params(), false)
		case isSecretName(name):
			r.Add(h.Value)
		}
	}
}

// learn takes the values that are secret by their names. In the reply to a grant, where the token
// may have any name, it also takes whatever looks like one.
func (r *Redactor) learn(fields []flows.Pair, isGrantReply bool) {
	const shortestToken = 16
	learned := 0
	for _, f := range fields {
		opaque := len(f.Value) >= shortestToken && !strings.Contains(f.Value, " ") && !strings.Contains(f.Value, "://")
		if (isSecretName(f.Name) || isGrantReply && opaque && !isHarmlessName(f.Name)) && learned < maxLearned {
			r.Add(f.Value)
			learned++
		}
	}
}

func isSecretName(name string) bool {
	name = strings.NewReplacer("_", "", "-", "").Replace(strings.ToLower(name))
	return slices.ContainsFunc([]string{
		"token", "secret", "password", "assertion", "verifier", "signature", "apikey", "privatekey",
		"authorization", "cookie", "devicecode", "macvalue", "hmac",
	}, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

func isHarmlessName(name string) bool {
	return strings.HasPrefix(name, "error") || slices.Contains([]string{"scope", "token_type", "type", "code", "message"}, name)
}

func quotedParams(list string) []flows.Pair {
	var params []flows.Pair
	for item := range strings.SplitSeq(list, ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(item), "=")
		value = strings.Trim(value, `"`)
		params = append(params, flows.Pair{Name: name, Value: value})
		params = append(params, flows.ParseQuery(name+"="+value)...)
	}
	return params
}

func formFields(body string) []flows.Pair {
	if strings.ContainsAny(body, "{<") {
		return nil
	}
	return flows.ParseQuery(strings.TrimSpace(body))
}

// jsonStrings returns each string of a JSON text under the name before it, at any depth, for as far
// as the text is well formed.
func jsonStrings(text string) []flows.Pair {
	var found []flows.Pair
	var name string
	data := []byte(strings.TrimPrefix(text[:min(len(text), maxText)], "\uFEFF"))
	for decoder := json.NewDecoder(bytes.NewReader(data)); ; {
		token, err := decoder.Token()
		if err != nil {
			return found
		}
		if value, isString := token.(string); isString {
			if bytes.HasPrefix(bytes.TrimSpace(data[decoder.InputOffset():]), []byte(":")) {
				name = value
			} else {
				found = append(found, flows.Pair{Name: name, Value: value})
			}
		}
	}
}
