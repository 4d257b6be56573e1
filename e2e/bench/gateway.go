//go:build e2e

package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/sandbox"
)

const (
	loadedPath = "/orders?status=open&page=2"
	largeBody  = 1 << 30

	nginxMain = `daemon off; master_process off; pid nginx.pid; events {}
	http {
		access_log off; keepalive_requests 1000000;
		client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
		%s
	}`
	// The API takes as little of the machine as it can, and checks only that there is a credential.
	nginxAPI = `server {
		listen %s;
		if ($http_authorization = "") { return 401; }
		default_type application/json;
		location / { return 200 '{"id":1,"status":"open","total":"12.50"}'; }
	}`
	nginxProxy = `upstream api { server %[2]s; keepalive 32; keepalive_requests 1000000; }
	server {
		listen %[1]s;
		location / {
			proxy_pass http://api;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
			proxy_set_header Authorization "Bearer a-fixed-token";
		}
	}`
)

func freePort() int {
	probe := rig.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer probe.Close()
	return probe.Addr().(*net.TCPAddr).Port
}

func awaitPort(port int) {
	rig.Await("a server listens", func() bool {
		conn, err := net.Dial("tcp", gateway.Host(port))
		return err == nil && conn.Close() == nil
	})
}

// nginx starts one worker, and returns its host and port. These come first among the arguments of servers.
func (b *bench) nginx(name, servers string, args ...any) (string, *rig.Process) {
	port, dir := freePort(), b.Path(name)
	config := fmt.Sprintf(nginxMain, fmt.Sprintf(servers, append([]any{gateway.Host(port)}, args...)...))
	rig.Check(os.Mkdir(dir, 0o700))
	rig.Check(os.WriteFile(dir+"/nginx.conf", []byte(config), 0o600))
	process := b.Launch("/usr/sbin/nginx", "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	awaitPort(port)
	return gateway.Host(port), process
}

func (b *bench) gateway() {
	apiHost, apiProcess := b.nginx("api", nginxAPI)
	defer apiProcess.Stop()
	proxyHost, proxyProcess := b.nginx("proxy", nginxProxy, apiHost)
	defer proxyProcess.Stop()
	barePort := freePort()
	defer b.Launch(filepath.Join(rig.Root(), ".tools", "bare"), gateway.Host(barePort), apiHost).Stop()
	awaitPort(barePort)
	files := httptest.NewServer(http.HandlerFunc(serveLargeBodies))
	defer files.Close()

	ctx, port := context.Background(), freePort()
	profile := b.Profile("profile-gateway", b.box)
	add := func(name string, account sandbox.Account, api string) (key string) {
		account.Name, account.Settings["api_url"], account.Settings["gateway"] = name, api, "true"
		rig.Check(profile.Add(ctx, account))
		rig.Check(profile.Login(ctx, name))
		return rig.Must(profile.Manager.GatewayKey(ctx, name, false))
	}
	bearer := gateway.Address(port, add("bearer", b.box.Account("oauth2-client"), "http://"+apiHost))
	signed := gateway.Address(port, add("signed", b.box.Account("oauth1"), "http://"+apiHost))
	large := gateway.Address(port, add("large", b.box.Account("oauth2-client"), files.URL))
	keyless, ownPort := b.box.Account("oauth2-client"), freePort()
	keyless.Settings["gateway_own_port"] = strconv.Itoa(ownPort)
	add("keyless", keyless, "http://"+apiHost)
	hashing := b.box.Account("oauth1")
	hashing.Settings["body_hash"] = "true"
	hashed := gateway.Address(port, add("hashed", hashing, files.URL))
	rig.Check(os.WriteFile(profile.Manager.Dir()+"/preferences.toml", fmt.Appendf(nil, "gateway_port = %d\n", port), 0o600))
	app := b.Launch(rig.Tokentray(), "--hidden")
	defer app.Stop()
	awaitPort(port)
	awaitPort(ownPort)

	// These come first, while the process has not grown yet.
	signedUploads(app, hashed)
	transfer(large, 1)
	before := forgetPeak(app)
	transfer(large, largeBody)
	under("Gateway, more memory for 1 GiB up and down", "MB", memoryOf(app, "VmHWM")-before, 20)

	each := medians(7, b.loaded("http://"+proxyHost), b.loaded(gateway.Address(barePort, "")),
		b.loaded(bearer), b.loaded(gateway.Address(ownPort, "")), b.loaded(signed))
	nginx, bare, withKey, withoutKey, withOAuth1 := each[0], each[1], each[2], each[3], each[4]
	atLeast("Gateway with a bearer token, 16 connections, compared with one nginx worker", withKey, nginx, 0.4)
	atLeast("The same, compared with a bare `httputil.ReverseProxy`", withKey, bare, 0.9)
	atLeast("Gateway without a key, compared with one nginx worker", withoutKey, nginx, 0.4)
	atLeast("The same, compared with a bare `httputil.ReverseProxy`", withoutKey, bare, 0.9)
	atLeast("Gateway signing with OAuth 1, compared with one nginx worker", withOAuth1, nginx, 0.3)

	agent := "OIDC_SOCK=" + b.Path("agent.sock")
	if !slices.Contains(b.Env, agent) {
		agent = b.startAgent()
	}
	single := medians(2000, oneRequest("http://"+apiHost), oneRequest(bearer))
	command := medians(100, b.timed(agent, "oidc-token", "baseline"))
	ratio("Time that the gateway adds to a request, to `oidc-token`", "ms", milliseconds(single[1]-single[0]), milliseconds(command[0]), 0.1)
}

// signedUploads sends bodies that the gateway must hold, one at a time, and keeps its connection open afterwards.
func signedUploads(app *rig.Process, address string) {
	const count, size, pause = 12, 15 << 20, 3 * time.Second
	transfer(address, 1)
	before := forgetPeak(app)
	for range count {
		transfer(address, size)
	}
	under("Gateway, most memory during twelve signed uploads of 15 MiB", "MB", memoryOf(app, "VmHWM"), 100)
	time.Sleep(pause)
	under("Gateway, more memory than before, 3 seconds after them", "MB", memoryOf(app, "VmRSS")-before, 5)
}

// forgetPeak returns the memory that the process has now, which is its peak from then on.
func forgetPeak(p *rig.Process) float64 {
	rig.Check(os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", p.Process.Pid), []byte("5"), 0))
	return memoryOf(p, "VmRSS")
}

// loaded returns a contender whose time is the inverse of its requests a second.
func (b *bench) loaded(address string) func() time.Duration {
	rate, failed := regexp.MustCompile(`Requests/sec:\s+([\d.]+)`), regexp.MustCompile(`Non-2xx|Socket errors`)
	return func() time.Duration {
		report := b.Run("wrk", "--threads=1", "--connections=16", "--duration=2s", address+loadedPath)
		if failed.MatchString(report) {
			panic(report)
		}
		return time.Duration(float64(time.Second) / rig.Must(strconv.ParseFloat(rate.FindStringSubmatch(report)[1], 64)))
	}
}

// atLeast reports a rate, from the times for each request, that must reach a share of its baseline.
func atLeast(measure string, ours, baseline time.Duration, share float64) {
	reached := baseline.Seconds() / ours.Seconds()
	fmt.Printf("| %s | %.0f /s | %.0f /s | %.2f× | at least %g× | %s |\n", measure, 1/ours.Seconds(), 1/baseline.Seconds(), reached, share, yes(reached >= share))
}

// oneRequest returns a contender that keeps its connection.
func oneRequest(address string) func() time.Duration {
	req := rig.Must(http.NewRequest(http.MethodGet, address+loadedPath, nil))
	req.Header.Set("Authorization", "Bearer a-fixed-token")
	return func() time.Duration {
		start := time.Now()
		exchange(req)
		return time.Since(start)
	}
}

// exchange returns the length of a reply that must be a success.
func exchange(req *http.Request) int64 {
	reply, err := http.DefaultTransport.RoundTrip(req)
	rig.Check(err)
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		panic(req.URL.Host + " answered " + reply.Status)
	}
	return rig.Must(io.Copy(io.Discard, reply.Body))
}

func noise(size int64) io.Reader { return io.LimitReader(rand.NewChaCha8([32]byte{}), size) }

// serveLargeBodies answers a body with another of its size.
func serveLargeBodies(w http.ResponseWriter, r *http.Request) {
	rig.Must(io.Copy(w, noise(rig.Must(io.Copy(io.Discard, r.Body)))))
}

func transfer(address string, size int64) {
	if got := exchange(rig.Must(http.NewRequest(http.MethodPut, address+"/file", noise(size)))); got != size {
		panic(fmt.Sprintf("%d of %d bytes came back", got, size))
	}
}

// memoryOf returns a line of the process's status in megabytes.
func memoryOf(p *rig.Process, line string) float64 {
	status := rig.Must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid)))
	return rig.Must(strconv.ParseFloat(string(regexp.MustCompile(line + `:\s+(\d+) kB`).FindSubmatch(status)[1]), 64)) * 1024 / 1e6
}
