package notify

import (
	"encoding/xml"
	"strings"
)

// toastXML is the message in the toast schema of Windows. It is built on every system so that every system tests it.
func (m message) toastXML() string {
	var visual strings.Builder
	visual.WriteString(`<visual><binding template="ToastGeneric">`)
	for _, line := range []string{m.title, m.text} {
		visual.WriteString("<text>")
		_ = xml.EscapeText(&visual, []byte(line)) // a Builder takes everything
		visual.WriteString("</text>")
	}
	visual.WriteString("</binding></visual>")
	if m.kind == confirmation {
		return `<toast duration="short">` + visual.String() + `<audio silent="true"/></toast>`
	}
	// A reminder stays on the screen if it has a button. Windows labels this one in the user's language.
	return `<toast scenario="reminder">` + visual.String() +
		`<actions><action activationType="system" arguments="dismiss" content=""/></actions></toast>`
}
