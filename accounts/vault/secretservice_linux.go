package vault

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/tokentray/tokentray/internal/base/backoff"
)

// The names of the Secret Service API. go-keyring speaks it too, but it ignores a dismissed prompt, waits
// for ever for one whose keyring has stopped, and searches a single collection.
const (
	busName     = "org.freedesktop.secrets"
	api         = "org.freedesktop.Secret."
	servicePath = "/org/freedesktop/secrets"
	noObject    = "/"

	loginCollection = servicePath + "/collection/login"
	// sessionCollection is forgotten at logging out.
	sessionCollection = servicePath + "/collection/session"
)

var (
	errDismissed = errors.New("its prompt was dismissed")
	errStopped   = errors.New("it stopped during its prompt")
)

// A secretService is one conversation with the keyring. It has a connection of its own, because the tray
// library stops following the panel when a prompt's signal arrives on the shared one.
type secretService struct {
	conn    *dbus.Conn
	opening *dbus.Call // of the session; nil once session is set
	session dbus.ObjectPath
}

// A wireSecret is the API's Secret structure.
type wireSecret struct {
	Session           dbus.ObjectPath
	Parameters, Value []byte
	ContentType       string
}

// withSecretService closes the connection at the end, which also ends the session.
func withSecretService[T any](talk func(*secretService) (T, error)) (result T, err error) {
	conn, err := dbus.ConnectSessionBus()
	if err != nil {
		return result, fmt.Errorf("%w: %w", ErrNoKeyring, err)
	}
	defer conn.Close()
	s := &secretService{conn: conn}
	// Not waiting for the reply saves a round trip, which a script that runs "tokenctl token" in a loop can feel.
	s.opening = s.object(servicePath).Go(api+"Service.OpenSession", 0, nil, "plain", dbus.MakeVariant(""))
	result, err = talk(s)
	if isAbsent(err) {
		err = fmt.Errorf("%w: %w", ErrNoKeyring, err)
	}
	return result, err
}

func isAbsent(err error) bool {
	failure, _ := errors.AsType[dbus.Error](err)
	name := strings.TrimPrefix(failure.Name, "org.freedesktop.DBus.Error.")
	return name == "ServiceUnknown" || name == "NameHasNoOwner" || name == "TimedOut" || strings.HasPrefix(name, "Spawn.")
}

func (s *secretService) object(path dbus.ObjectPath) dbus.BusObject {
	return s.conn.Object(busName, path)
}

func (s *secretService) awaitSession() error {
	if s.opening == nil {
		return nil
	}
	opened := <-s.opening.Done
	s.opening = nil
	return opened.Store(new(dbus.Variant), &s.session)
}

func (s *secretService) search(attributes map[string]string) (open, locked []dbus.ObjectPath, err error) {
	err = s.object(servicePath).Call(api+"Service.SearchItems", 0, attributes).Store(&open, &locked)
	return open, locked, err
}

func (s *secretService) read(item dbus.ObjectPath) (string, error) {
	if err := s.awaitSession(); err != nil {
		return "", err
	}
	var secret wireSecret
	err := s.object(item).Call(api+"Item.GetSecret", 0, s.session).Store(&secret)
	return string(secret.Value), err
}

// collections lists those that last, and fails if there is none.
func (s *secretService) collections() (all, locked []dbus.ObjectPath, err error) {
	if err := s.object(servicePath).StoreProperty(api+"Service.Collections", &all); err != nil {
		return nil, nil, err
	}
	all = slices.DeleteFunc(all, func(path dbus.ObjectPath) bool { return path == sessionCollection })
	if len(all) == 0 {
		return nil, nil, errNoCollection
	}
	for _, collection := range all {
		if s.isLocked(collection) {
			locked = append(locked, collection)
		}
	}
	return all, locked, nil
}

// isLocked takes a collection or an item. It is true in doubt.
func (s *secretService) isLocked(path dbus.ObjectPath) bool {
	for _, kind := range []string{"Collection", "Item"} {
		var locked bool
		if s.object(path).StoreProperty(api+kind+".Locked", &locked) == nil {
			return locked
		}
	}
	return true
}

// usualCollection prefers the one that is unlocked at logging in.
func (s *secretService) usualCollection() (dbus.ObjectPath, error) {
	all, _, err := s.collections()
	if err != nil {
		return "", err
	}
	if slices.Contains(all, loginCollection) {
		return loginCollection, nil
	}
	var chosen dbus.ObjectPath
	err = s.object(servicePath).Call(api+"Service.ReadAlias", 0, "default").Store(&chosen)
	if chosen == noObject || chosen == sessionCollection {
		chosen = all[0]
	}
	return chosen, err
}

func (s *secretService) store(collection dbus.ObjectPath, label string, attributes map[string]string, secret string) error {
	if err := s.awaitSession(); err != nil {
		return err
	}
	if err := s.unlock([]dbus.ObjectPath{collection}); err != nil {
		return err
	}
	properties := map[string]dbus.Variant{
		api + "Item.Label":      dbus.MakeVariant(label),
		api + "Item.Attributes": dbus.MakeVariant(attributes),
	}
	content := wireSecret{Session: s.session, Value: []byte(secret), ContentType: "text/plain; charset=utf8"}
	var item, prompt dbus.ObjectPath
	err := s.object(collection).Call(api+"Collection.CreateItem", 0, properties, content, true).Store(&item, &prompt)
	if err != nil {
		return err
	}
	return s.prompt(prompt, func() bool { return false })
}

func (s *secretService) unlock(paths []dbus.ObjectPath) error {
	var unlocked []dbus.ObjectPath
	var prompt dbus.ObjectPath
	err := s.object(servicePath).Call(api+"Service.Unlock", 0, paths).Store(&unlocked, &prompt)
	if err != nil {
		return err
	}
	return s.prompt(prompt, func() bool { return !slices.ContainsFunc(paths, s.isLocked) })
}

// prompt shows a prompt, and waits until it is answered, the keyring stops, or it is needless because
// another program has done what it asks for.
func (s *secretService) prompt(path dbus.ObjectPath, isNeedless func() bool) error {
	if path == noObject {
		return nil
	}
	const fewSignals = 8
	signals := make(chan *dbus.Signal, fewSignals)
	s.conn.Signal(signals)
	defer s.conn.RemoveSignal(signals)
	err := errors.Join(
		s.conn.AddMatchSignal(dbus.WithMatchObjectPath(path), dbus.WithMatchInterface(api+"Prompt")),
		s.conn.AddMatchSignal(dbus.WithMatchMember("NameOwnerChanged"), dbus.WithMatchArg(0, busName)),
		s.object(path).Call(api+"Prompt.Prompt", 0, "").Err,
	)
	if err != nil {
		return errStopped
	}
	var looks backoff.Backoff
	for {
		select {
		case signal, connected := <-signals:
			switch {
			case !connected, signal.Name == "org.freedesktop.DBus.NameOwnerChanged":
				return errStopped
			case signal.Name != api+"Prompt.Completed" || signal.Path != path || len(signal.Body) == 0:
			case signal.Body[0] == true:
				return errDismissed
			default:
				return nil
			}
		case <-time.After(looks.Next()):
			if isNeedless() {
				return nil
			}
		}
	}
}
