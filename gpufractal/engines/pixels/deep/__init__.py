"""Escape times past the reach of doubles: see `shaders/pixels/deep.frag`."""
