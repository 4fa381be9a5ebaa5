"""Decoders turn evidence into music and take the hints. None knows where its evidence came from."""
