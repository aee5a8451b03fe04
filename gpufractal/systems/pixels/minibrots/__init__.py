"""Finding minibrots and Misiurewicz points, at any depth and with no device."""
