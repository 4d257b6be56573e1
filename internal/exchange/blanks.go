package exchange

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// A Form asks for the blanks of accounts in which a variable means the same, each variable once.
type Form struct {
	Accounts  []string // their names
	Hosts     []string // that they talk to, with any variables that are still in them
	Questions []*Question

	byVariable map[string]*Question
}

// A Question is a blank, and the accounts that have it.
type Question struct {
	accounts.Blank
	Title    string // the variable's name, or else the setting's label
	Accounts []string
	Lines    bool // the answer is a private key, which has several

	places []string // the labels of the settings
	owner  string   // the label of the first account
}

// NeedsSayingNone reports whether only an explicit answer can say that there is no such value. A secret
// that a file left out is likely to exist, and whoever leaves it empty may just not have it yet.
func (q *Question) NeedsSayingNone() bool { return q.Optional && q.Secret && !q.Variable }

// asked is what a form says about an account.
type asked struct {
	name, label string
	provider    flows.Provider
	hosts       []string
}

// FormFor returns the form of stored accounts. It has no questions if they lack nothing.
func FormFor(ctx context.Context, m Accounts, names ...string) (Form, error) {
	var form Form
	for _, name := range names {
		d, err := m.Definition(ctx, name)
		if err != nil {
			return Form{}, err
		}
		item, err := preview(ctx, m, d)
		if err != nil {
			return Form{}, err
		}
		if len(item.Blanks) > 0 && !slices.Contains(form.Accounts, name) {
			form.add(asked{name, item.Label, item.Provider, item.Hosts}, item.Blanks)
		}
	}
	return form, nil
}

func (f *Form) add(a asked, blanks []accounts.Blank) {
	if f.byVariable == nil {
		f.byVariable = map[string]*Question{}
	}
	f.Accounts, f.Hosts = append(f.Accounts, a.name), append(f.Hosts, flows.Missing(a.hosts, f.Hosts)...)
	for _, b := range blanks {
		q := f.byVariable[b.Name]
		if q == nil || !b.Variable {
			q = &Question{Blank: b, Title: b.Name, owner: cmp.Or(a.label, a.name)}
			f.Questions = append(f.Questions, q)
		}
		if b.Variable {
			f.byVariable[b.Name] = q
		}
		q.Accounts, q.Secret, q.Optional = append(q.Accounts, a.name), q.Secret || b.Secret, q.Optional && b.Optional
		for _, key := range b.Keys {
			field, _ := a.provider.Field(key)
			q.Lines = q.Lines || field.Type == flows.PrivateKey
			if !b.Variable {
				q.Title = field.Label
			} else if !slices.Contains(q.places, field.Label) {
				q.places = append(q.places, field.Label)
			}
		}
	}
}

// About says where the answer to q goes, as far as its title does not. It may be empty.
func (f Form) About(q *Question) string {
	about := strings.Join(q.places, ", ")
	if len(f.Accounts) > 1 && len(q.Accounts) == 1 {
		about = strings.TrimPrefix(about+" of "+q.owner, " of ")
	}
	return about
}

// Answers are by question. An empty one says that there is no such value, and one that is absent leaves the blank.
type Answers map[*Question]string

// Typed returns the answers in fields that were filled in or left empty. An optional field that was
// left empty counts as an answer once its accounts lack nothing else: until then it may just be unfinished.
// See also [Question.NeedsSayingNone].
func (f Form) Typed(text func(*Question) string) Answers {
	answers, waiting := Answers{}, map[string]bool{}
	for _, q := range f.Questions {
		if flows.Trim(text(q)) != "" {
			answers[q] = text(q)
		} else if !q.Optional {
			for _, name := range q.Accounts {
				waiting[name] = true
			}
		}
	}
	for _, q := range f.Questions {
		_, answered := answers[q]
		if !answered && !q.NeedsSayingNone() && !slices.ContainsFunc(q.Accounts, func(name string) bool { return waiting[name] }) {
			answers[q] = ""
		}
	}
	return answers
}

// Named returns the answers in values, which are by the blanks' names.
func (f Form) Named(values []flows.Pair) (Answers, error) {
	answers := Answers{}
	for _, given := range values {
		var names []string
		for _, q := range f.Questions {
			if names = append(names, q.Name); q.Name == given.Name {
				answers[q] = given.Value
			}
		}
		if !slices.Contains(names, given.Name) { // not quoted, as it may be a stray secret
			return nil, flows.Invalid.New("one of the names is not a blank", "give values for: "+strings.Join(names, ", "))
		}
	}
	return answers, nil
}

// Submit stores the answers, unless any account would refuse its part of them.
func (f Form) Submit(ctx context.Context, m Accounts, answers Answers) error {
	byAccount := map[string]map[string]string{}
	for q, answer := range answers {
		for _, name := range q.Accounts {
			if byAccount[name] == nil {
				byAccount[name] = map[string]string{}
			}
			byAccount[name][q.Name] = answer
		}
	}
	return m.FillAll(ctx, byAccount)
}
