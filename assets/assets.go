// Package assets holds the files that are compiled into the programs.
package assets

import _ "embed"

// Page is the html/template that the browser shows when it returns from a login.
//
//go:embed page.html
var Page string
