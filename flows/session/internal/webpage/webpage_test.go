package webpage

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestTheLoginFormIsFoundAmongOthers(t *testing.T) {
	page := Read(`<!doctype html><meta name="csrf-token" content="m&amp;1"><script>"<form method=post><input type=password name=no>"</script>
		<form action=/search><input name=q></form>
		<form method=post action=/join><input name=mail><input type=password name=a><input type=password name=b></form>
		<!-- <input name=token value=old> -->
		<FORM METHOD=POST action=" /session?a=1&amp;b=2 "><input type=hidden name=token value='t"1'>
		<p class="errornote">
			Wrong   password.
		</p><input type=email name="user[email]"><input type=PASSWORD name="user[password]">
		<input type=checkbox name=remember checked><input type=checkbox name=news><input name=off disabled>
		<button type=button name=show>Show</button><button name=do value=in>Log in</button><input type=submit name=cancel>`)
	flowtest.Want(t, "form", page.Login, &Form{
		Action: "/session?a=1&b=2", User: "user[email]", Password: "user[password]",
		Others: []flows.Pair{{Name: "token", Value: `t"1`}, {Name: "remember", Value: "on"}, {Name: "do", Value: "in"}},
	})
	flowtest.Want(t, "fields", page.Fields["csrf-token"]+" "+page.Fields["token"], `m&1 t"1`)
	flowtest.Want(t, "alert", page.Alert, "Wrong password.")
	flowtest.Want(t, "text", page.Text, "Wrong password. Show Log in")
}

func TestWhichPagesAskForThePassword(t *testing.T) {
	for source, want := range map[string][2]bool{
		`<form method=post><input type=password name=p></form>`:                           {true, true},
		`<form><input type=password name=p></form>`:                                       {true, false},
		`<div><input type=password id=p></div>`:                                           {true, false},
		`<form method=post><input type=password name=p autocomplete=new-password></form>`: {false, false},
		`<form method=post><input type=password name=old><input type=password name=new>`:  {false, false},
		`<p class=error></p><a href=/password>Change password</a>`:                        {false, false},
	} {
		page := Read(source)
		flowtest.Want(t, source, [2]bool{page.AsksForPassword, page.Login != nil}, want)
		flowtest.Want(t, "alert", page.Alert, "")
	}
}
