"""Perturbation for any formula: see `shaders/pixels/deep/general/`."""
