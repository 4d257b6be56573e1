// Package docs has the pages of the manual that the window's Help menu shows, and those that they link to.
package docs

import "embed"

// Pages are in Markdown.
//
//go:embed *.md providers/*.md
var Pages embed.FS
