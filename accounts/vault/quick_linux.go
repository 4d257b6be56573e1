package vault

import "github.com/godbus/dbus/v5"

// quickGet reads an unlocked entry from the Secret Service in two round trips, where go-keyring takes
// seven, which a script that runs "tokenctl token" in a loop can feel. It leaves all else to go-keyring: prompts,
// errors, and telling a locked entry from an absent one.
func quickGet(name string) (secret string, found bool) {
	const api = "org.freedesktop.Secret."
	bus, err := dbus.SessionBus()
	if err != nil {
		return "", false
	}
	object := func(path dbus.ObjectPath) dbus.BusObject { return bus.Object("org.freedesktop.secrets", path) }
	secrets := object("/org/freedesktop/secrets")
	opening := secrets.Go(api+"Service.OpenSession", 0, nil, "plain", dbus.MakeVariant(""))
	search := secrets.Call(api+"Service.SearchItems", 0, map[string]string{"service": service, "username": name})

	var session dbus.ObjectPath
	if (<-opening.Done).Store(new(dbus.Variant), &session) != nil {
		return "", false
	}
	defer object(session).Go(api+"Session.Close", dbus.FlagNoReplyExpected, nil)
	var unlocked, locked []dbus.ObjectPath
	if search.Store(&unlocked, &locked) != nil || len(unlocked) == 0 {
		return "", false
	}
	var reply struct {
		Session           dbus.ObjectPath
		Parameters, Value []byte
		ContentType       string
	}
	err = object(unlocked[0]).Call(api+"Item.GetSecret", 0, session).Store(&reply)
	return string(reply.Value), err == nil
}
