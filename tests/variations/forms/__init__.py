"""An independent NumPy form of each variation, in a module named as its family: see `trial.py`."""
