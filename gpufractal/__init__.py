"""Fractals drawn by GLSL shaders."""
