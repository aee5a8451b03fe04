"""What `gpufractal selftest` checks: each engine and path, against known answers."""
