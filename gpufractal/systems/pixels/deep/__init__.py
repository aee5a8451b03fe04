"""The mathematics of perturbation: exact reference orbits, and their linear approximations."""
