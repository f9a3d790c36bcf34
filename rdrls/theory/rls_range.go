package theory

func (m *rls) doubts() (warnings []string) { return nil }
