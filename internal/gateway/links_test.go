package gateway

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

var rewritesLinks = flows.Settings{"gateway_rewrite_links": "true"}

func TestTheAddressesOfLongOperationsAreMadeLocal(t *testing.T) {
	names := []string{"Operation-Location", "Azure-AsyncOperation", "OData-EntityId"}
	throughEachDoor(t, flows.Settings{"token_query": "access_token"}, func(w *world) {
		w.answers(func(out http.ResponseWriter, r *http.Request) {
			for _, name := range names {
				out.Header().Set(name, "http://"+r.Host+"/api/own/7")
			}
			out.Header().Set("Location", r.RequestURI+"#top")
		})
		reply := w.get("/own")
		for _, name := range names {
			w.equal(name, reply.Header.Get(name), w.address+"/own/7")
		}
		w.equal("Location", reply.Header.Get("Location"), w.address+"/own#top")
	})
}

// mirror answers with the request's body, type and encoding.
func mirror(out http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	out.Header()["Content-Type"], out.Header()["Content-Encoding"] = r.Header["Content-Type"], r.Header["Content-Encoding"]
	out.Header().Set("Content-Digest", "sha-256=:old:")
	out.Header()["X-Accepted"] = r.Header["Accept-Encoding"]
	_, _ = out.Write(body)
}

func compressed(encoding, text string) string {
	var packed bytes.Buffer
	var packer io.WriteCloser = gzip.NewWriter(&packed)
	if encoding == "deflate" {
		packer = zlib.NewWriter(&packed)
	}
	fmt.Fprint(packer, text)
	packer.Close()
	return packed.String()
}

func TestLinksInJSONAreMadeLocalAndNoOtherByteChanges(t *testing.T) {
	throughEachDoor(t, rewritesLinks.With(flows.Settings{"token_query": "access_token"}), func(w *world) {
		w.answers(mirror)
		c, err := w.Manager.Token(w.Context(), bearer)
		w.must(err)
		host := flows.Host(w.account.Echo)
		fill := strings.NewReplacer("API", "http://"+host+"/api", "HOST", host, "LOCAL", w.address, "TOKEN", c.Token).Replace
		for sent, want := range map[string]string{
			`{"@odata.nextLink" :  "API/users?$filter=a eq 1"}`:        `{"@odata.nextLink" :  "LOCAL/users?$filter=a eq 1"}`,
			`{"_links":{"find":{"href":"API/o{?id}"}},"n":1.0e2}`:      `{"_links":{"find":{"href":"LOCAL/o{?id}"}},"n":1.0e2}`,
			`["http:\/\/HOST\/api\/o?a=1\u0026b=\u00e9", "\\", "API"]`: `["LOCAL\/o?a=1\u0026b=\u00e9", "\\", "LOCAL"]`,
			`["http:\u002F\u002FHOST\u002Fapi\u002Fo"]`:                `["LOCAL\u002Fo"]`,
			`["API/o?a=1&access_token=TOKEN&b=2"]`:                     `["LOCAL/o?a=1&b=2"]`,
			"\ufeff[\r\n\"\xff\", \"API/o\"]\n":                        "\ufeff[\r\n\"\xff\", \"LOCAL/o\"]\n",

			`["API/o?access_token=TOKEN&q=<\\u0026>"]`: `["LOCAL/o?q=<\\u0026>"]`,

			`["httpdocs/to/http://example.com", "http/../../../../://"]`: "",

			`{"API/key" : 1, "text": "see \"API/o\"", "prose": "API/o is down"}`: "",
			`["APIary", "http://HOST/login", "http://HOST0/api", "/api/o", "API`: "",
		} {
			if want == "" {
				want = sent
			}
			reply := w.send("POST", "/own", fill(sent), "Content-Type", "application/hal+json; charset=utf-8")
			w.equal("the reply", string(reply.Body), fill(want))
			w.equal("whether it keeps its digest", reply.Header["Content-Digest"] != nil, want == sent)
		}
		w.equal("a page", w.send("POST", "/own", fill(`"API/o"`), "Content-Type", "text/html").Text(), fill(`"API/o"`))

		for _, encoding := range []string{"gzip", "deflate"} {
			headers := []string{"Content-Type", "application/json", "Content-Encoding", encoding, "Accept-Encoding", "br, gzip;q=0.5, zstd"}
			reply := w.send("POST", "/own", compressed(encoding, fill(`["API/o"]`)), headers...)
			w.equal("the reply", reply.Header.Get("Content-Encoding")+reply.Text(), fill(`["LOCAL/o"]`))
			w.equal("the encodings that the API was offered", reply.Header.Get("X-Accepted"), "gzip;q=0.5")
			empty := compressed(encoding, "[]")
			w.equal("a reply without links", string(w.send("POST", "/own", empty, headers...).Body), empty)
		}
	})
}

func TestLinksInJSONStayUnlessTheAccountAsks(t *testing.T) {
	w := start(t, bearer, nil)
	w.answers(mirror)
	body := `["` + w.account.Echo + `"]`
	w.equal("the reply", w.send("POST", "/own", body, "Content-Type", "application/json").Text(), body)
}

func TestAReplyThatCannotBeRewrittenPassesUnchangedAndActivitySaysSo(t *testing.T) {
	api := ownAPI(t, mirror)
	w := start(t, bearer, api.With(rewritesLinks))
	link := `"` + api["api_url"] + `/next"`
	largest := link + strings.Repeat(" ", 8<<20-len(link))
	reply := w.send("POST", "/own", largest, "Content-Type", "application/json")
	w.equal("whether the largest is rewritten", strings.Contains(reply.Text(), w.address), true)

	for i, c := range []struct{ encoding, body, why string }{
		{"", largest + " ", "8 MiB"},
		{"gzip", compressed("gzip", largest+" "), "8 MiB"},
		{"br", link, "compressed"},
		{"gzip", link, "compressed"},
	} {
		path := fmt.Sprint("/own/", i)
		reply := w.send("POST", path, c.body, "Content-Type", "application/json", "Content-Encoding", c.encoding)
		w.equal("whether "+path+" is unchanged", string(reply.Body) == c.body, true)
		var said string
		for _, event := range w.Manager.Activity(bearer) {
			if strings.Contains(event.Title, path) {
				said += event.Title + event.Detail
			}
		}
		if !strings.Contains(said, "Links were not rewritten") || !strings.Contains(said, c.why) {
			t.Errorf("Activity says %q", said)
		}
	}
}
