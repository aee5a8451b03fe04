"""Perturbation for any formula: exact tracks, and the links that lead from one to another."""
