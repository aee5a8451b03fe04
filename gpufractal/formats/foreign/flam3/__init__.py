"""The .flame and .flam3 files of flam3, Apophysis and their kin."""
