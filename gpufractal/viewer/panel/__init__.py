"""The panel, and all else that is drawn over the picture."""
