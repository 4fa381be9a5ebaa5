"""Turns an Analysis into a `Sheet`: bars of spelled, tied and beamed notes, ready to be written out."""
