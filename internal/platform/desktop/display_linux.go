package desktop

import (
	"os"

	"github.com/jezek/xgb"
)

// AwaitsDisplay reports whether the X display that the window needs is named, and does not answer yet.
func AwaitsDisplay() bool {
	if os.Getenv("DISPLAY") == "" {
		return false
	}
	conn, err := xgb.NewConn()
	if err != nil {
		return true
	}
	conn.Close()
	return false
}
