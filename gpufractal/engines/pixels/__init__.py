"""The engine for systems with one orbit for each pixel."""
