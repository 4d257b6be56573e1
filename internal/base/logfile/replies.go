package logfile

import (
	"bytes"
	"io"
)

// WithoutReplies is w as the output of the standard logger. When a server sends more than it has announced, such
// as a body for a HEAD request, net/http quotes the excess there. That may be a secret, so the line is dropped.
func WithoutReplies(w io.Writer) io.Writer { return withoutReplies{w} }

type withoutReplies struct{ to io.Writer }

func (w withoutReplies) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("Unsolicited response received")) {
		return len(line), nil
	}
	return w.to.Write(line)
}
