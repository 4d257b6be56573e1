//go:build e2e

package interop

import (
	"compress/gzip"
	"crypto/rand"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"golang.org/x/net/websocket"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// A pagingShop gives each client four pages of orders. It wants back the cookie of the page before, the one
// that only the first page sets, and no other. It ends the client's token after the second page.
type pagingShop struct {
	mu      sync.Mutex
	clients map[string]string // by token
	issued  int
}

func (s *pagingShop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	w.Header().Set("Content-Type", "application/json")
	if r.URL.Path == "/token" {
		token := rand.Text()
		s.clients[token], _, _ = r.BasicAuth()
		s.issued++
		fmt.Fprintf(w, `{"access_token":%q,"expires_in":3600}`, token)
		return
	}

	client := s.clients[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]
	before, _ := strconv.Atoi(r.FormValue("after"))
	wanted := ""
	if before > 0 {
		wanted = fmt.Sprintf("cursor=%s-%d; visitor=%[1]s", client, before)
	}
	cookies := slices.Sorted(strings.SplitSeq(r.Header.Get("Cookie"), "; "))
	switch {
	case client == "":
		http.Error(w, "the token has expired", http.StatusUnauthorized)
	case r.URL.Path != "/api/v1/orders" || strings.Join(cookies, "; ") != wanted:
		http.Error(w, fmt.Sprintf("%s came with the cookies %q", r.URL, r.Header["Cookie"]), http.StatusBadRequest)
	default:
		s.servePage(w, r, client, before+1)
	}
}

func (s *pagingShop) servePage(w http.ResponseWriter, r *http.Request, client string, page int) {
	order, next := fmt.Sprintf("%s-%d", client, page), ""
	if page < 4 {
		next = fmt.Sprintf("http://%s/api/v1/orders?after=%d", r.Host, page)
		w.Header().Set("Link", "<"+next+`>; rel="next"`)
	}
	if page == 2 {
		maps.DeleteFunc(s.clients, func(_, owner string) bool { return owner == client })
	}
	w.Header().Set("Set-Cookie", "cursor="+order+"; Path=/api; Domain=shop.example; Secure; HttpOnly")
	if page == 1 {
		w.Header().Add("Set-Cookie", "visitor="+client+"; Path=/")
	}
	var body io.Writer = w
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		packer := gzip.NewWriter(w)
		defer packer.Close()
		body = packer
	}
	fmt.Fprintf(body, `{"order":%q,"next":%q}`, order, next)
}

func TestRealClientsPageAsTwoAccountsWithCookiesAcrossAnExpiry(t *testing.T) {
	t.Parallel()
	const newman = `node_modules/.bin/newman run testdata/paging.postman_collection.json \
		--env-var "admin=$TOKENTRAY_URL_ADMIN" --env-var "buyer=$TOKENTRAY_URL_BUYER"`
	for name, args := range map[string][]string{
		"Playwright":        {"--no-key", "--", "node", "testdata/paging-playwright.mjs"},
		"fetch":             {"--no-key", "--", "node", "testdata/paging-fetch.mjs"},
		"requests":          {"--no-key", "--", "/usr/bin/python3", "testdata/paging.py"},
		"newman":            {"--no-key", "--", "sh", "-c", newman},
		"newman with a key": {"--", "sh", "-c", newman},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			shop := &pagingShop{clients: map[string]string{}}
			server := httptest.NewServer(shop)
			defer server.Close()
			p := newProfile(t)
			for _, role := range []string{"admin", "buyer"} {
				p.run("add", role, "oauth2", "grant=client_credentials", "token_url="+server.URL+"/token", "client_id="+role,
					"client_secret=a-secret", "api_url="+server.URL+"/api/v1", "gateway_rewrite_links=true")
				p.run("login", role)
			}

			said := p.run(append([]string{"exec", "admin", "buyer"}, args...)...)
			server.Close()
			orders := strings.Join(regexp.MustCompile(`(admin|buyer)-\d`).FindAllString(said, -1), " ")
			if orders != "admin-1 admin-2 admin-3 admin-4 buyer-1 buyer-2 buyer-3 buyer-4" || shop.issued != 4 {
				t.Errorf("%d tokens were issued, and the client said:\n%s", shop.issued, said)
			}
		})
	}
}

// webSocketPage is one of the API's own pages, which opens a WebSocket to where it came from.
const webSocketPage = `<!doctype html><body><script>
const say = textContent => document.body.append(Object.assign(document.createElement("main"), {textContent}));
Object.assign(new WebSocket("ws://" + location.host + "/socket"), {onopen: () => say("opened"), onerror: () => say("refused")});
</script>`

func TestAWebSocketIsOpenedByPythonButNotByTheAPIsOwnPage(t *testing.T) {
	t.Parallel()
	const account = "oauth2-password"
	_, d, _ := loggedIn(t, account, sandbox.Options{})
	var opened atomic.Int64
	d.Sandbox.Intercept(func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
		if r.URL.Path != "/api/socket" {
			w.Header().Set("Content-Type", "text/html")
			fmt.Fprint(w, webSocketPage)
			return
		}
		opened.Add(1)
		websocket.Server{Handler: func(conn *websocket.Conn) { fmt.Fprint(conn, r.Header.Get("Authorization")) }}.ServeHTTP(w, r)
	})
	server, err := gateway.ListenWithoutKey(0, d.Manager, account)
	must(t, err)
	defer server.Close()

	const script = "import sys, websocket; print(websocket.create_connection(sys.argv[1]).recv())"
	said, _ := command(t, "/usr/bin/python3", "-c", script, "ws://"+gateway.Host(server.Port())+"/socket").CombinedOutput()
	wantText(t, string(said), "Bearer ")

	ctx := rig.Chromium(t)
	must(t, chromedp.Do(ctx, chromedp.Navigate(gateway.Address(server.Port(), "")+"/page")))
	text, err := chromedp.Run(ctx, chromedp.Text("body > main")) // a plain word would find the script
	must(t, err)
	if text != "refused" || opened.Load() != 1 {
		t.Errorf("the page says %q, and %d WebSockets reached the API", text, opened.Load())
	}
	must(t, chromedp.Cancel(ctx))
}
