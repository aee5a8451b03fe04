"""Scenes that move: from keyframes to frames, and from frames to files."""
