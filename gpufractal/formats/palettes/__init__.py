"""Palette files, each read as evenly spaced sRGB colors."""
