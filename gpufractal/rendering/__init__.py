"""Renderers, their jobs, and the pictures and fields that come of them."""
