"""Fractal flames, as Draves and Reckase define them in "The Fractal Flame Algorithm"."""
