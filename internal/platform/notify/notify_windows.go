package notify

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sys/windows/registry"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/platform"
)

// system shows toasts, which stay in the notification centre and need no icon in the taskbar. Where
// they fail, it shows balloons.
type system struct {
	registered     bool
	balloons       balloons
	hasReportToast bool
}

func (s *system) show(_ context.Context, m message, _ wake.Signal) error {
	err := s.register()
	if err == nil {
		err = showToast(m)
	}
	if err == nil && m.kind == report {
		s.hasReportToast = true
	}
	if err != nil {
		if second := s.balloons.show(m); second != nil {
			return fmt.Errorf("%w, and %w; check that Explorer is running", err, second)
		}
	}
	return nil
}

func (s *system) withdraw(context.Context) error {
	s.balloons.withdrawReport()
	if !s.hasReportToast {
		return nil
	}
	s.hasReportToast = false
	return removeReportToast()
}

func (s *system) close() { s.balloons.close() }

const appKey = `Software\Classes\AppUserModelId\` + platform.AppID

// register names the app to Windows, which drops toasts from an unknown ID without an error.
func (s *system) register() error {
	if s.registered {
		return nil
	}
	key, _, err := registry.CreateKey(registry.CURRENT_USER, appKey, registry.SET_VALUE)
	if err == nil {
		err = errors.Join(key.SetStringValue("DisplayName", platform.AppName), key.Close())
	}
	if err != nil {
		return fmt.Errorf("the app cannot be registered (%w)", err)
	}
	s.registered = true
	return nil
}
