"""Palettes, and the passes that turn fields into pixels."""
