"""Fractint's formula language, and its .frm files."""
