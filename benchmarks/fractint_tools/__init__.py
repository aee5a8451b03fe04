"""The parts of benchmarks/fractint.py."""
