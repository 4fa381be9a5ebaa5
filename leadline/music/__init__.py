"""The Analysis and its records, with the theory, time and units that they are stated in.

Everything else builds on this folder, and it imports nothing from the rest.
"""
