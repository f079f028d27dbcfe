package disk

import "os"

// MapsWell is false, since macOS cannot tell of a full disk before a mapping is written.
func MapsWell(*os.File) bool { return false }

func fillMapped(*os.File, []byte, int64) (ok bool) { return false }
