"""Arranges, performs and renders scores into labelled audio."""
