//go:build !linux

package mem

import "errors"

func addressSpaceLeft() (uint64, error) { return 0, errors.ErrUnsupported }
