package tree

import (
	"fmt"
	"strings"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// MaxReasons is as many lines as somebody might still read.
const MaxReasons = 100

// namedPlaces is how many places one line names.
const namedPlaces = 3

// A Note is something that was not taken as it stood. Both parts are single lines without secrets.
type Note struct{ What, Why string }

// Notes gather what was skipped by its reason, so that 500 requests with one fault make one line.
type Notes struct {
	reasons []string // in the order found
	places  map[string][]string
	seen    map[Note]bool
}

// Add notes why something at place was not taken.
func (n *Notes) Add(place, why string) {
	if n.seen == nil {
		n.seen, n.places = map[Note]bool{}, map[string][]string{}
	}
	if n.places[why] == nil && len(n.reasons) >= MaxReasons {
		why = fmt.Sprintf("for further reasons; only the first %d are listed", MaxReasons)
	}
	if n.seen[Note{place, why}] {
		return
	}
	n.seen[Note{place, why}] = true
	if n.places[why] == nil {
		n.reasons = append(n.reasons, why)
	}
	n.places[why] = append(n.places[why], place)
}

// List returns one note for each reason, in the order found.
func (n *Notes) List() []Note {
	var skips []Note
	for _, why := range n.reasons {
		places := n.places[why]
		what := strings.Join(places[:min(len(places), namedPlaces)], ", ")
		if more := len(places) - namedPlaces; more > 0 {
			what += fmt.Sprintf(" and %d more", more)
		}
		skips = append(skips, Note{plain.Line(what), plain.Line(why)})
	}
	return skips
}
