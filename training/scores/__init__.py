"""Symbolic music, from every source, in one form."""
