package present

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tokentray/tokentray/flows"
)

// Messages are written once, with the keys that tokenctl and the settings file use. This file turns those
// into the labels and choice titles of the form.
//
// A key with an underscore is a setting wherever it stands as a word. A key that is an ordinary word, such
// as scope, is one only in "set scope", "scope=…", "scope set to", "scope and other_key", and at the start
// of what [flows.BadSetting] says. Brackets, quotes and examples are left as they are.

// Labelled returns one of our own messages in the words of the form that has these fields.
func Labelled(message string, fields []flows.Field) string {
	return relabel(message, "", fields).String()
}

// Relabelled returns a copy of problem in the words of the form. What the provider said is not touched.
func Relabelled(problem *flows.Error, fields []flows.Field) *flows.Error {
	relabelled := *problem
	if f, found := fieldOf(fields, problem.Field); found && f.Type == flows.Choice {
		titles := make([]string, len(f.Choices))
		for i, choice := range f.Choices {
			titles[i] = quoted(f.Title(choice))
		}
		relabelled.Next = strings.Replace(problem.Next, strings.Join(f.Choices, ", "), strings.Join(titles, ", "), 1)
	}
	relabelled.Cause = relabel(problem.Cause, problem.Field, fields).String()
	relabelled.Next = relabel(relabelled.Next, "", fields).String()
	return &relabelled
}

// Mentioned lists the keys of the settings that a message names, in its order.
func Mentioned(message string, fields []flows.Field) []string {
	return relabel(message, "", fields).mentioned
}

// ValueTitle is what the form calls a value of the field.
func ValueTitle(f flows.Field, value string) string {
	switch {
	case f.Type != flows.Switch:
		return f.Title(value)
	case value == "true":
		return "On"
	}
	return "Off"
}

// pieces matches what is taken as a whole: brackets, which may hold a provider's words; quotes; an example; a word.
var pieces = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)\(.*\)|“[^”]*”|(?:like|such as) \S+|(?:"[^"]*"|='[^']*'|\S)+`)
})

// A word is a piece of a message, between the space before it and the punctuation after it.
type word struct{ space, text, punctuation string }

// A wording is a message that is being put into the words of a form.
type wording struct {
	fields    []flows.Field
	original  []word
	words     []word
	mentioned []string
}

// relabel takes subject for a setting if the message starts with it.
func relabel(message, subject string, fields []flows.Field) *wording {
	w := &wording{fields: fields}
	end := 0
	for _, at := range pieces().FindAllStringIndex(message, -1) {
		piece := message[at[0]:at[1]]
		text := strings.TrimRight(piece, ",;:.?")
		w.original = append(w.original, word{message[end:at[0]], text, piece[len(text):]})
		end = at[1]
	}
	w.words = slices.Clone(w.original)
	for i, each := range w.original {
		key, value, hasValue := strings.Cut(each.text, "=")
		f, found := fieldOf(fields, key)
		isSubject := i == 0 && key == subject
		if !found || !isSubject && !w.namesSetting(i, f) {
			continue
		}
		w.mentioned = append(w.mentioned, key)
		if hasValue {
			w.wordAssignment(i, f, strings.Trim(value, `"'`))
		} else {
			w.wordKey(i, f)
		}
	}
	return w
}

func (w *wording) String() string {
	var message strings.Builder
	for _, each := range w.words {
		message.WriteString(each.space + each.text + each.punctuation)
	}
	return message.String()
}

// at is the word at a place as it was written, or "" outside the message.
func (w *wording) at(i int) string {
	if i < 0 || i >= len(w.original) {
		return ""
	}
	return w.original[i].text
}

func (w *wording) followsSet(i int) bool { return strings.EqualFold(w.at(i-1), "set") }

// namesSetting tells a setting from an ordinary word, and from a protocol's parameter of the same name.
func (w *wording) namesSetting(i int, f flows.Field) bool {
	isPlainKey := func(i int) bool {
		_, found := fieldOf(w.fields, w.at(i))
		return found && strings.Contains(w.at(i), "_")
	}
	_, value, hasValue := strings.Cut(w.at(i), "=")
	switch {
	case w.followsSet(i), w.at(i-1) == "write", w.at(i+1) == "set" && w.at(i+2) == "to":
		return true
	case i == 0 && slices.Contains([]string{"is", "has", "seems"}, w.at(1)): // a warning that was a bad setting's error
		return true
	case w.at(i-1) == "mean": // the key to write in the file, in the place of a misspelt one
		return false
	case hasValue:
		return f.Type == flows.Switch || slices.Contains(f.Choices, value) || strings.Contains(f.Key, "_")
	case w.at(i-1) == "has", w.at(i-1) == "no": // "token_params has client_id", "the reply has no refresh_token"
		return false
	case w.at(i-1) == "and" && len(w.mentioned) > 0 && w.at(i-2) == w.mentioned[len(w.mentioned)-1]:
		return true
	}
	return isPlainKey(i) || w.at(i+1) == "and" && isPlainKey(i+2)
}

// wordAssignment words key=value.
func (w *wording) wordAssignment(i int, f flows.Field, value string) {
	label, title := quoted(f.Label), ValueTitle(f, value)
	isSet := w.followsSet(i) || w.at(i-1) == "give"
	if w.at(i-1) == "give" { // as on a command line
		w.words[i-1].text = "set"
	}
	switch {
	case f.Type == flows.Switch && isSet:
		w.words[i-1].text = turn(w.at(i-1), title)
		w.words[i].text = label
	case f.Type == flows.Switch:
		w.words[i].text = label + " turned " + strings.ToLower(title)
	case isSet, w.at(i-1) == "and" && w.followsSet(i-2):
		w.words[i].text = label + " to " + quoted(title)
	default:
		w.words[i].text = label + " set to " + quoted(title)
	}
}

// wordKey words a key without a value, and the choice in "key to choice" or "key set to choice".
func (w *wording) wordKey(i int, f flows.Field) {
	w.words[i].text = quoted(f.Label)
	if i == 0 && f.Type != flows.Switch && f.Type != flows.Choice { // their labels may be whole phrases
		w.words[i].text = f.Label
	}
	to := i + 1
	if w.at(to) == "set" {
		to++
	}
	switch {
	case w.at(to) == "to" && slices.Contains(f.Choices, w.at(to+1)):
		w.words[to+1].text = quoted(f.Title(w.at(to + 1)))
	case w.at(to) != "to" && f.Type == flows.Switch && w.followsSet(i):
		w.words[i-1].text = turn(w.at(i-1), "On")
	}
}

// turn stands for "set" or "Set" before a switch.
func turn(set, title string) string {
	if set == "Set" {
		return "Turn " + strings.ToLower(title)
	}
	return "turn " + strings.ToLower(title)
}

func quoted(text string) string { return "“" + text + "”" }

func fieldOf(fields []flows.Field, key string) (flows.Field, bool) {
	i := slices.IndexFunc(fields, func(f flows.Field) bool { return f.Key == key })
	if i < 0 {
		return flows.Field{}, false
	}
	return fields[i], true
}
