"""From keyframes to the scene at any time."""
