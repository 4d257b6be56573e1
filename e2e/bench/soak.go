//go:build e2e

package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

const (
	soakAccounts = 300
	soakMinutes  = 4
	// Each account first gets this many very short tokens. They fill its list of activity, which takes
	// memory until it is full. They are not counted as late.
	warmUpTokens   = 26
	warmUpLifetime = 3 * time.Second
)

// A strictProvider issues refresh tokens that work once, and counts what a client must never do.
type strictProvider struct {
	mu     sync.Mutex
	logins [soakAccounts]soakLogin

	refreshes int
	late      int // came after the token had expired
	repeated  int // came with a spent token or the password, or in the first half of the token's life
}

type soakLogin struct {
	tokens       int
	refreshToken string
	issued       time.Time
	lifetime     time.Duration
}

func (l soakLogin) isWarm() bool { return l.tokens > warmUpTokens }

func (p *strictProvider) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	owner, _, _ := strings.Cut(cmp.Or(r.FormValue("refresh_token"), r.FormValue("username")), "-")
	number := rig.Must(strconv.Atoi(owner))
	out.Header().Set("Content-Type", "application/json")
	p.mu.Lock()
	defer p.mu.Unlock()
	login := &p.logins[number]
	if r.FormValue("refresh_token") != login.refreshToken {
		p.repeated++
		http.Error(out, `{"error": "invalid_grant"}`, http.StatusBadRequest)
		return
	}
	if login.isWarm() {
		p.count(time.Since(login.issued), login.lifetime)
	}
	*login = soakLogin{tokens: login.tokens + 1, refreshToken: owner + "-" + rand.Text(), issued: time.Now(), lifetime: warmUpLifetime}
	if login.isWarm() {
		login.lifetime = time.Duration(20+number%41) * time.Second
	}
	const reply = `{"access_token": %q, "refresh_token": %q, "expires_in": %.0f}`
	fmt.Fprintf(out, reply, rand.Text(), login.refreshToken, login.lifetime.Seconds())
}

func (p *strictProvider) count(age, lifetime time.Duration) {
	p.refreshes++
	if age >= lifetime {
		p.late++
	}
	if age < lifetime/2 {
		p.repeated++
	}
}

func (p *strictProvider) isWarm() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !slices.ContainsFunc(p.logins[:], func(l soakLogin) bool { return !l.isWarm() })
}

// report also counts as late the refreshes that have not come at all.
func (p *strictProvider) report() {
	p.mu.Lock()
	defer p.mu.Unlock()
	late := p.late
	for _, login := range p.logins {
		if time.Since(login.issued) >= login.lifetime {
			late++
		}
	}
	const row = "| Soak, %d accounts with tokens of 20 to 60 seconds: %s refreshes | %d of %d | – | – | 0 | %s |\n"
	fmt.Printf(row, soakAccounts, "late", late, p.refreshes, yes(late == 0))
	fmt.Printf(row, soakAccounts, "repeated", p.repeated, p.refreshes, yes(p.repeated == 0))
}

func (b *bench) soak() {
	provider := &strictProvider{}
	server := httptest.NewServer(provider)
	defer server.Close()
	manager := b.Profile("soak", b.box).Manager
	for i := range soakAccounts {
		name := fmt.Sprint("account-", i)
		settings := flows.Settings{
			"grant": "password", "token_url": server.URL + "/token", "client_id": "soak",
			"username": strconv.Itoa(i), "password": "made-up password",
		}
		rig.Check(manager.Add(context.Background(), accounts.Definition{Name: name, Provider: oauth2.Provider(), Settings: settings}))
		rig.Check(manager.Login(context.Background(), name, accounts.LoginOptions{}))
	}

	app := b.Launch(rig.Tokentray(), "--hidden")
	defer app.Stop()
	for giveUp := time.Now().Add(10 * time.Minute); !provider.isWarm() && time.Now().Before(giveUp); {
		time.Sleep(time.Second)
	}
	var megabytes [soakMinutes]float64
	for minute := range megabytes {
		for range 60 {
			time.Sleep(time.Second)
			megabytes[minute] += usageOf(app).megabytes / 60
		}
	}
	provider.report()
	ratio("Soak: memory in the last minute, to the second", "MB", megabytes[soakMinutes-1], megabytes[1], 1.05)
}
