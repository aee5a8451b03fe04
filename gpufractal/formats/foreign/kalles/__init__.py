"""Kalles Fraktaler's .kfr."""
