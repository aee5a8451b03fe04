"""One module for each kind of system: its parameters and its mathematics."""
