"""Generated from proto/leadline/v1/analysis.proto by proto/generate.py."""
