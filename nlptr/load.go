package nlptr

// Load reads a problem from a .nl file.
func Load(path string) (*Problem, error) { return loadNL(path) }
