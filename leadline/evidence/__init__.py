"""Samples in, `records.Evidence` out: what was heard in each frame, before any decision.

`neural` and `classic` are interchangeable sources of it. `listening` runs the models over the spectra.
"""
