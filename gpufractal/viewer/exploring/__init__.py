"""The state of an exploration, with neither a window nor a device."""
