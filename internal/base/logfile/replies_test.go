package logfile

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestABodyThatWasNotAskedForIsNotLogged(t *testing.T) {
	var all, kept strings.Builder
	defer log.SetOutput(log.Writer())
	log.SetOutput(io.MultiWriter(&all, WithoutReplies(&kept)))

	hungUp := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		defer close(hungUp)
		conn, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			t.Error(err)
			return
		}
		defer conn.Close()
		_, _ = io.WriteString(conn, "HTTP/1.1 200 OK\r\nContent-Length: 8\r\n\r\na-secret")
		_, _ = io.Copy(io.Discard, conn) // the client complains before it hangs up
	}))
	defer server.Close()
	reply, err := server.Client().Head(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	reply.Body.Close()
	<-hungUp
	log.Print("another line")

	if !strings.Contains(all.String(), "a-secret") {
		t.Errorf("net/http no longer quotes the body: %s", &all)
	}
	if strings.Contains(kept.String(), "a-secret") || !strings.Contains(kept.String(), "another line") {
		t.Errorf("the log has: %s", &kept)
	}
}
