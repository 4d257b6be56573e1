// Package assets holds the files that are compiled into the programs.
package assets

import _ "embed"

// Page is the html/template that the browser shows when it returns from a login.
//
//go:embed page.html
var Page string

// The icons are drawn from icon.svg by "make icons". Trays take PNG only.
var (
	//go:embed icon.png
	Icon []byte
	//go:embed tray.png
	Tray []byte
	//go:embed tray-attention.png
	TrayAttention []byte
	//go:embed tray-copied.png
	TrayCopied []byte
)
