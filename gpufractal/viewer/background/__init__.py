"""The window's other processes, and the messages that they exchange with it."""
