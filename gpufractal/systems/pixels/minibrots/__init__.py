"""Finding minibrots, at any depth and with no device."""
