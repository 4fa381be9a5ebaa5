"""An Analysis in, plain text out: frames, tables, labels and the saved file. A chords CSV is also read."""
