package accounts

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/internal/refresh"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

func simulate(t *testing.T, story func(*testing.T, *simulation)) {
	synctest.Test(t, func(t *testing.T) { story(t, newSimulation(t)) })
}

// allFresh wants every account ready with a token that the background has kept alive.
func (s *simulation) allFresh(when string) {
	for _, state := range s.store.States() {
		if a := s.view(state, s.clock.Read()); a.Status != Ready || !s.isLive(state.Record.Login.Credential.Token) {
			s.t.Fatalf("%s, %s is %s (%v) and expires at %v", when, a.Name, a.Status, a.Problem, a.Expiry.At)
		}
	}
}

func footprint() (goroutines int, heap int64) {
	synctest.Wait()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return runtime.NumGoroutine(), int64(stats.HeapAlloc)
}

// It is not parallel, because it counts the process's goroutines and memory.
func TestAMonthOnALaptopLosesNoLogin(t *testing.T) {
	quickTemp(t)
	simulate(t, func(t *testing.T, s *simulation) {
		const accounts, servers = 100, 4
		host := func(i int) string { return fmt.Sprint("auth", i%servers, ".invalid") }
		for i := range accounts {
			c := &client{lifetime: 24 * time.Hour, password: "correct horse"}
			if i < 2*servers {
				c.lifetime = time.Duration(4+i) * time.Hour
			}
			if i%5 == 0 {
				c.password = ""
			}
			s.enrol(fmt.Sprint("a", i), host(i), c)
		}
		s.run()

		dice, handedOut := rand.New(rand.NewPCG(3, 4)), 0
		// work asks for a token every half hour, the first before the background can notice anything.
		work := func(m *Manager, d time.Duration, mayFail bool) {
			for ; d > 0; d -= 30 * time.Minute {
				name := fmt.Sprint("a", dice.IntN(accounts))
				if c, err := m.Token(s.ctx, name); err == nil && s.isLive(c.Token) {
					handedOut++
				} else if !mayFail || flows.KindOf(err) != flows.Passing {
					t.Fatalf("%s at %v: token %q, %v", name, s.now(), c.Token, err)
				}
				time.Sleep(min(d, 30*time.Minute))
			}
		}
		spell := func(host string, w weather, d time.Duration) {
			s.forecast(host, w)
			work(s.Manager, d, true)
			s.forecast(host, fair)
			work(s.Manager, 15*time.Minute, true) // for the last back-off to end
		}
		var goroutines int
		var heap int64
		for day := range 30 {
			dawn := time.Now()
			switch day {
			case 1:
				spell("", hotel, 15*time.Minute)
			case 2, 21:
				spell(host(day), limited, 15*time.Minute)
			case 3, 23:
				s.sleep(3 * time.Hour)
			case 4, 24:
				time.Sleep(clock.LongestNap) // a clock set back during a suspend looks like a shorter suspend
				s.sleep(-8 * time.Hour)
			case 6, 26:
				s.sleep(5 * time.Hour)
			case 8, 27:
				work(s.Manager, 4*time.Hour, false)
				spell(host(day), outage, 2*time.Hour)
			case 9:
				work(s.Manager, time.Hour, false)
				s.sleep(-3 * time.Hour)
				spell("", offline, time.Hour)
				s.sleep(3 * time.Hour)
			case 12:
				spell(host(day), hanging, 15*time.Minute)
			case 13:
				work(s.other(), 8*time.Hour, false)
			}
			work(s.Manager, 13*time.Hour-time.Since(dawn), false)
			s.allFresh(fmt.Sprint("on day ", day))
			if day == 19 { // by now the lists of activity are full
				time.Sleep(time.Second)
				goroutines, heap = footprint()
			}
			s.suspend(24*time.Hour - time.Since(dawn))
		}

		time.Sleep(time.Hour)
		goroutinesAfter, heapAfter := footprint()
		s.mu.Lock()
		defer s.mu.Unlock()
		busiest := 0
		for name, c := range s.clients {
			busiest = max(busiest, c.mostInHour)
			equal(t, "refusals of "+name, c.refusals, 0)
		}
		t.Logf("%d requests, %d of them failed; %d tokens handed out; at most %d requests an hour for an account and %d at once for a server; "+
			"from day 20 to 30, goroutines went from %d to %d and the heap from %d to %d KiB",
			s.requests, s.failures, handedOut, busiest, s.mostWaiting, goroutines, goroutinesAfter, heap>>10, heapAfter>>10)
		equal(t, "a storm", busiest > 20 || s.mostWaiting > refresh.PerServer+1, false)
		equal(t, "growth", goroutinesAfter > goroutines+refresh.PerServer || heapAfter > heap+1<<20, false)
	})
}

func TestAHangingProviderDelaysNoOther(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		for i := range 3 * refresh.PerServer {
			s.enrol(fmt.Sprint("stuck", i), "stuck.invalid", &client{lifetime: time.Hour})
		}
		s.enrol("brisk", "brisk.invalid", &client{lifetime: 20 * time.Second})
		s.forecast("stuck.invalid", hanging)
		s.suspend(2 * time.Hour)
		s.run()
		for range 2 * store.LongestHold / time.Second {
			time.Sleep(time.Second)
			equal(t, "the other token has expired", s.shown("brisk").Expiry.Passed(s.now()), false)
		}
		says(t, fmt.Sprint(s.Snapshot().Accounts), "stuck.invalid did not answer in time")
	})
}

func TestAHangingPathDelaysNoOtherPathOfItsServer(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		for i := range 3 * refresh.PerServer {
			s.enrol(fmt.Sprint("stuck", i), "auth.invalid/stuck", &client{lifetime: 20 * time.Second})
		}
		s.enrol("brisk", "auth.invalid/brisk", &client{lifetime: 20 * time.Second})
		s.forecast("auth.invalid/stuck/", hanging)
		s.run()
		for range 2 * store.LongestHold / time.Second {
			time.Sleep(time.Second)
			equal(t, "the other token has expired", s.shown("brisk").Expiry.Passed(s.now()), false)
		}
		s.locked(func() { equal(t, "most requests at once", s.mostWaiting, refresh.PerServer+1) })
	})
}

func TestTheBackgroundTriesARefusedPasswordOnce(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		c := &client{lifetime: time.Hour, password: "old"}
		s.enrol("a", "auth.invalid", c)
		c.password, c.generation = "new", 100
		s.run()
		time.Sleep(24 * time.Hour)
		s.expect("a", LoginNeeded)
		s.locked(func() { equal(t, "requests: a login, a refresh and the refused login", s.requests, 3) })

		ok(t, s.Set(s.ctx, "a", flows.Settings{"password": "new"}))
		time.Sleep(time.Second)
		s.allFresh("with the new password")
	})
}

func TestTheBackgroundEndsAFailureEvenWithoutAnExpiry(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		s.enrol("a", "auth.invalid", &client{})
		s.run()
		s.forecast("", outage)
		fails(t, s.Refresh(s.ctx, "a"), flows.Passing)
		s.forecast("", fair)
		time.Sleep(24 * time.Hour)
		s.expect("a", Ready)
		s.locked(func() { equal(t, "requests", s.requests, 3) })
	})
}

func TestVeryShortTokensAreNotRefreshedInALoop(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		s.enrol("a", "auth.invalid", &client{lifetime: time.Second})
		s.run()
		time.Sleep(10*refresh.ShortestLife + time.Second)
		s.locked(func() { equal(t, "requests", s.requests, 11) })
	})
}

func TestAnExpiryIsAnnouncedThoughNoFileChanges(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		s.enrol("a", "auth.invalid", &client{lifetime: time.Hour, password: "p"})
		ok(t, s.store.Change(s.ctx, "a", func(state *account.State) error {
			r := state.Record
			c := r.Login.Credential
			c.RefreshToken, r.LoginRefused = "", true // which leaves nothing to refresh with
			return s.store.Write(store.Update{Name: "a", Record: r.Amended(c)})
		}))
		s.run()
		var changes atomic.Int32
		s.Subscribe(func(Event) { changes.Add(1) })
		time.Sleep(59 * time.Minute)
		equal(t, "events while idle", changes.Load(), 0)
		time.Sleep(time.Minute)
		equal(t, "events at the expiry", changes.Load(), 1)
		equal(t, "status", s.shown("a").Status, LoginNeeded)
	})
}
