"""Every write to an application. Each takes the time, and writes its event as it commits."""
