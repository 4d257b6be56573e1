//go:build e2e

// Bare is the least that a gateway in Go can do: a reverse proxy that sets one fixed header. It keeps
// connections, reuses buffers and collects garbage as the gateway does, so only the work on a request differs.
//
//	bare LISTEN_HOST API_HOST
package main

import (
	"log"
	"net/http"
	"net/http/httputil"
	"os"
	"sync"

	"github.com/tokentray/tokentray/internal/base/memory"
)

const bufferSize = 32 << 10

type buffers struct{ spare sync.Pool }

func (b *buffers) Get() []byte       { return b.spare.Get().(*[bufferSize]byte)[:] }
func (b *buffers) Put(buffer []byte) { b.spare.Put((*[bufferSize]byte)(buffer)) }

func main() {
	memory.SetPace(memory.Serving)
	log.Fatal(http.ListenAndServe(os.Args[1], &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Scheme, r.Out.URL.Host, r.Out.Host = "http", os.Args[2], ""
			r.Out.Header.Set("Authorization", "Bearer a-fixed-token")
		},
		Transport:  &http.Transport{MaxIdleConnsPerHost: 64, DisableCompression: true},
		BufferPool: &buffers{sync.Pool{New: func() any { return new([bufferSize]byte) }}},
	}))
}
