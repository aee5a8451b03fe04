"""Buddhabrots: try values of c in the escape-time kernel, and follow the wanted orbits again."""
