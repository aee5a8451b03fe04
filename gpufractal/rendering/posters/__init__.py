"""Saving pictures of any size: in bands, resumably, on any number of workers."""
