"""Differential equations: their settings, their steps as trees, and their return maps."""
