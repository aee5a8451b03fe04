"""Axes over a picture, and sheets of pictures, for every kind."""
