"""Fast zooms, whose frames are resampled from one key image for each octave."""
