package gateway

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

// A stage is the point of a request at which a cutter ends it.
type stage string

const (
	beforeHeaders stage = "before the headers" // of a new connection
	inHeaders     stage = "in the headers"
	afterHeaders  stage = "after the headers"
	inBody        stage = "in the body"
	afterBody     stage = "after the body"
	inReplyHeader stage = "in the reply's headers"
	inReplyBody   stage = "in the reply's body"
	afterReply    stage = "after the reply"
)

var stages = []stage{beforeHeaders, inHeaders, afterHeaders, inBody, afterBody, inReplyHeader, inReplyBody, afterReply}

// A cut is what a cutter does to every request but those for /warm.
type cut struct {
	at    stage
	reset bool          // the connection ends with RST, and not with FIN
	code  http2.ErrCode // unless it is zero, HTTP/2 ends only the stream, with this code
	seen  atomic.Int32  // requests of which the server has read the start
}

// A cutter is a TLS server that speaks HTTP/1.1 or HTTP/2 by hand, so that it can stop anywhere.
type cutter struct {
	address, caFile string
	cut             atomic.Pointer[cut]
}

const cutterReply = `{"access_token": "a whole reply"}`

func startCutter(t *testing.T, protocol string) *cutter {
	donor := httptest.NewTLSServer(nil) // only for its certificate
	donor.Close()
	config := &tls.Config{Certificates: donor.TLS.Certificates, NextProtos: []string{protocol}}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })

	c := &cutter{address: "https://" + listener.Addr().String(), caFile: filepath.Join(t.TempDir(), "ca.pem")}
	c.cut.Store(&cut{})
	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})
	if err := os.WriteFile(c.caFile, authority, 0o600); err != nil {
		t.Fatal(err)
	}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go c.serve(conn.(*net.TCPConn), config)
		}
	}()
	return c
}

func (c *cutter) serve(conn *net.TCPConn, config *tls.Config) {
	defer conn.Close()
	switch {
	case c.cut.Load().at == beforeHeaders:
	case config.NextProtos[0] == "h2":
		c.serveHTTP2(tls.Server(conn, config))
	default:
		c.serveHTTP1(tls.Server(conn, config))
	}
	if plan := c.cut.Load(); plan.reset && plan.at != afterReply { // a reset could overtake the reply
		_ = conn.SetLinger(0)
	}
}

// arrive counts a request, and returns what to do to it.
func (c *cutter) arrive(target string) *cut {
	if strings.Contains(target, "/warm") {
		return &cut{}
	}
	plan := c.cut.Load()
	plan.seen.Add(1)
	return plan
}

func (c *cutter) serveHTTP1(conn net.Conn) {
	reply := fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(cutterReply), cutterReply)
	in := bufio.NewReader(conn)
	for {
		start, err := in.Peek(len("DELETE /warm"))
		if err != nil {
			return
		}
		at := c.arrive(string(start)).at
		if at == beforeHeaders || at == inHeaders {
			return
		}
		req, err := http.ReadRequest(in)
		if err != nil || at == afterHeaders {
			return
		}
		if at == inBody {
			_, _ = io.CopyN(io.Discard, req.Body, req.ContentLength/2)
			return
		}
		_, _ = io.Copy(io.Discard, req.Body)

		lengths := map[stage]int{afterBody: 0, inReplyHeader: len("HTTP/1.1 200 OK\r\nCont"), inReplyBody: len(reply) - 9, afterReply: len(reply)}
		length, isCut := lengths[at]
		if isCut {
			_, _ = io.WriteString(conn, reply[:length])
			return
		}
		_, _ = io.WriteString(conn, reply)
	}
}

// serveHTTP2 takes one stream at a time.
func (c *cutter) serveHTTP2(conn net.Conn) {
	if _, err := io.CopyN(io.Discard, conn, int64(len(http2.ClientPreface))); err != nil {
		return
	}
	framer := http2.NewFramer(conn, conn)
	framer.ReadMetaHeaders = hpack.NewDecoder(4096, nil)
	const window = 1 << 30
	_ = framer.WriteSettings(http2.Setting{ID: http2.SettingInitialWindowSize, Val: window})
	_ = framer.WriteWindowUpdate(0, window)

	var plan *cut
	var open uint32 // the stream that is being read
	for {
		frame, err := framer.ReadFrame()
		if err != nil {
			return
		}
		var reached stage // if the request is to end with this frame
		var whole bool
		switch frame := frame.(type) {
		case *http2.MetaHeadersFrame:
			plan, open, whole = c.arrive(frame.PseudoValue("path")), frame.StreamID, frame.StreamEnded()
			if plan.at == beforeHeaders || plan.at == inHeaders || plan.at == afterHeaders {
				reached = plan.at
			}
		case *http2.DataFrame:
			if frame.StreamID != open {
				continue
			}
			whole = frame.StreamEnded()
			if plan.at == inBody {
				reached = inBody
			}
		}
		if reached == "" && whole {
			reached = replyOverHTTP2(conn, framer, open, plan)
		}
		if reached == "" {
			continue
		}
		if plan.code == 0 || reached == afterReply {
			return
		}
		_ = framer.WriteRSTStream(open, plan.code)
		open = 0
	}
}

// replyOverHTTP2 writes as much of the reply as plan allows, and returns the stage at which it is to end, if any.
func replyOverHTTP2(conn net.Conn, framer *http2.Framer, stream uint32, plan *cut) stage {
	var block bytes.Buffer
	_ = hpack.NewEncoder(&block).WriteField(hpack.HeaderField{Name: ":status", Value: "200"})
	headers := http2.HeadersFrameParam{StreamID: stream, BlockFragment: block.Bytes(), EndHeaders: true}
	switch plan.at {
	case inBody, afterBody:
	case inReplyHeader:
		if plan.code == 0 {
			_, _ = conn.Write([]byte{0, 0, 1, byte(http2.FrameHeaders)})
		}
	case inReplyBody:
		_ = framer.WriteHeaders(headers)
		_ = framer.WriteData(stream, false, []byte(cutterReply[:9]))
	default:
		_ = framer.WriteHeaders(headers)
		_ = framer.WriteData(stream, true, []byte(cutterReply))
	}
	return plan.at
}
