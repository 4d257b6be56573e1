package ui

import (
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

func (c *client) loginSeparately(account accounts.Account) {
	c.send(link.LogInSeparately, account.Name)
}

func separateLogin() step {
	return step{present.LogInSeparately, theme.LoginIcon(), (*client).loginSeparately}
}
