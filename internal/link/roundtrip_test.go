package link

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

// A crossing is a message or a request that can test itself.
type crossing interface{ cross(*testing.T) }

var crossings = map[string]crossing{
	"Act":                 Act,
	"Activity":            Activity,
	"ActivityGrew":        ActivityGrew,
	"Add":                 Add,
	"AskToQuit":           AskToQuit,
	"Call":                Call,
	"Closing":             Closing,
	"Confirm":             Confirm,
	"Copy":                Copy,
	"Definition":          Definition,
	"Do":                  Do,
	"Exportable":          Exportable,
	"Fill":                Fill,
	"Focused":             Focused,
	"Import":              Import,
	"Inspect":             Inspect,
	"Load":                Load,
	"MayQuit":             MayQuit,
	"NeedPassphrase":      NeedPassphrase,
	"Paste":               Paste,
	"Prepare":             Prepare,
	"Preview":             Preview,
	"Rename":              Rename,
	"Requests":            Requests,
	"ResetVault":          ResetVault,
	"Set":                 Set,
	"SetClipboardSeconds": SetClipboardSeconds,
	"SetEverywhere":       SetEverywhere,
	"Sharing":             Sharing,
	"SetTheme":            SetTheme,
	"SetCheckAfterCopy":   SetCheckAfterCopy,
	"SetView":             SetView,
	"Show":                Show,
	"Shown":               Shown,
	"Connection":          Connection,
	"Sign":                Sign,
	"Tell":                Tell,
	"Try":                 Try,
	"Update":              Update,
	"UsePassphrase":       UsePassphrase,
}

func TestEveryMessageArrivesWhole(t *testing.T) {
	names := declaredMessages(t)
	if len(names) != len(crossings) {
		t.Errorf("%d messages are declared, and crossings has %d", len(names), len(crossings))
	}
	for _, name := range names {
		if crossings[name] == nil {
			t.Errorf("add %s to crossings", name)
			continue
		}
		t.Run(name, crossings[name].cross)
	}
}

// declaredMessages reads the package's source, so that a new message cannot be forgotten.
func declaredMessages(t *testing.T) []string {
	var names []string
	paths, _ := filepath.Glob("*.go") // the pattern is well formed
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		ast.Inspect(file, func(node ast.Node) bool {
			if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 && isMessage(spec.Values[0]) {
				names = append(names, spec.Names[0].Name)
			}
			return true
		})
	}
	return names
}

func isMessage(value ast.Expr) bool {
	literal, ok := value.(*ast.CompositeLit)
	if !ok {
		return false
	}
	switch generic := literal.Type.(type) {
	case *ast.IndexExpr:
		return fmt.Sprint(generic.X) == "Message"
	case *ast.IndexListExpr:
		return fmt.Sprint(generic.X) == "Request"
	}
	return false
}

func (m Message[T]) cross(t *testing.T) {
	from, to, start := pair(t)
	arrived := make(chan T, 1)
	m.Handle(to, func(value T) { arrived <- value })
	start()
	m.Send(from, filled[T](t))
	wantWhole(t, <-arrived)
}

func (r Request[In, Out]) cross(t *testing.T) {
	from, to, start := pair(t)
	arrived := make(chan In, 1)
	out := filled[Out](t)
	r.Handle(to, func(_ context.Context, in In) (Out, error) {
		arrived <- in
		return out, nil
	})
	start()
	got, err := r.Ask(t.Context(), from, filled[In](t))
	if err != nil {
		t.Fatal(err)
	}
	wantWhole(t, <-arrived)
	wantWhole(t, got)
}

// filled returns a value in which nothing is zero, and each list and map has one item.
func filled[T any](t *testing.T) T {
	var value T
	fill(t, reflect.ValueOf(&value).Elem())
	return value
}

// errCause is of a type that gob does not know, as the causes of real errors are.
var errCause = fmt.Errorf("at the keyring: %w", vault.ErrKeyringLocked)

func fill(t *testing.T, v reflect.Value) {
	switch target := v.Addr().Interface().(type) {
	case *flows.Provider:
		*target = catalog.All()[0]
		return
	case *time.Time:
		*target = time.Date(2030, time.March, 1, 12, 0, 0, 0, time.UTC)
		return
	case *error:
		*target = flows.Failed.New("it is locked", "unlock it").Wrapping(errCause)
		return
	}
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if !v.Field(i).CanSet() {
				t.Fatalf("%s.%s is not exported, so the link would lose it", v.Type(), v.Type().Field(i).Name)
			}
			fill(t, v.Field(i))
		}
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(t, v.Index(0))
	case kind == reflect.Map:
		key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fill(t, key)
		fill(t, item)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, item)
	case kind == reflect.String:
		v.SetString("é")
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanInt(), v.CanUint(), v.CanFloat():
		v.Set(reflect.ValueOf(7).Convert(v.Type()))
	default:
		t.Fatalf("the link cannot carry a %s", v.Type())
	}
}

func wantWhole[T any](t *testing.T, got T) {
	want := filled[T](t)
	if state, isState := any(&want).(*State); isState { // see TestAStateNamesOnlyTheLatestSavedRequest
		state.Snapshot.Accounts[0].Requests = []flows.Request{{Method: "é", URL: "é"}}
	}
	compare(t, reflect.TypeFor[T]().String(), reflect.ValueOf(&got).Elem(), reflect.ValueOf(&want).Elem())
}

func compare(t *testing.T, path string, got, want reflect.Value) {
	var same bool
	switch wanted := want.Interface().(type) {
	case flows.Provider:
		provider := got.Interface().(flows.Provider)
		same = provider.Name == wanted.Name && provider.New != nil
	case time.Time:
		same = wanted.Equal(got.Interface().(time.Time))
	default:
		same = compareParts(t, path, got, want)
	}
	if !same {
		t.Errorf("%s arrived as %v, want %v", path, got, want)
	}
}

func compareParts(t *testing.T, path string, got, want reflect.Value) bool {
	switch {
	case got.IsZero():
		return false
	case want.Type() == reflect.TypeFor[error]():
		return errors.Is(got.Interface().(error), vault.ErrKeyringLocked)
	}
	switch want.Kind() {
	case reflect.Struct:
		for i := range want.NumField() {
			if !want.Field(i).IsZero() {
				compare(t, path+"."+want.Type().Field(i).Name, got.Field(i), want.Field(i))
			}
		}
	case reflect.Pointer:
		compare(t, path, got.Elem(), want.Elem())
	case reflect.Slice:
		compare(t, path+"[0]", got.Index(0), want.Index(0))
	case reflect.Map:
		key := want.MapKeys()[0]
		compare(t, path+"[key]", got.MapIndex(key), want.MapIndex(key))
	default:
		return got.Equal(want)
	}
	return true
}

func TestAStateNamesOnlyTheLatestSavedRequest(t *testing.T) {
	saved := []flows.Request{
		{Method: "POST", URL: "/orders", Header: []flows.Pair{{Name: "X-Trace", Value: "1"}}, Body: "a=1"},
		{Method: "GET", URL: "/older"},
	}
	state := State{Snapshot: accounts.Snapshot{Accounts: []accounts.Account{{Name: "shop", Requests: saved}}}}
	got, err := decode[State](encode(state))
	if want := []flows.Request{{Method: "POST", URL: "/orders"}}; err != nil || !reflect.DeepEqual(got.Snapshot.Accounts[0].Requests, want) {
		t.Errorf("got %v, %v", got.Snapshot.Accounts, err)
	}
	if kept := state.Snapshot.Accounts[0].Requests; len(kept) != 2 || kept[0].Body == "" {
		t.Errorf("the resident is left with %v", kept)
	}
}
