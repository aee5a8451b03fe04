"""Engines turn a system and a view into fields and pixels, a bounded piece at a time."""
