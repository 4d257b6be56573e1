//go:build !linux && !windows && !darwin

package peer

import "errors"

func checkOwner(ends) error { return errors.ErrUnsupported }
