package redact

import (
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestARefusalsWordsAboutASecretFieldStayReadable(t *testing.T) {
	const body = `{"password": ["This field is required."], "old_password": "open sesame", "token": "x7Kq92mZ"}`
	request := flows.Request{URL: "https://api.example/login", Body: `{"old_password": "open sesame"}`}
	for status, readable := range map[int]bool{400: true, 200: false} {
		var r Redactor
		_, transcript := r.Exchange(flows.Exchange{Request: request, Reply: flows.Reply{Status: status, Body: []byte(body)}})
		isShown := strings.Contains(transcript, "This field is required.")
		if isShown != readable || strings.Contains(transcript, "sesame") || strings.Contains(transcript, "x7Kq92mZ") {
			t.Errorf("with status %d:\n%s", status, transcript)
		}
	}
}
