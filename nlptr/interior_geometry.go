package nlptr

func (s *interior) geometry(t *trial) *Geometry { return nil }
