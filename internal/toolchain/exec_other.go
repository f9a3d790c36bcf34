//go:build !unix

package toolchain

import "errors"

// Exec fails, since GoNB needs Unix.
func (GoNB) Exec(string) error { return errors.ErrUnsupported }
