"""The trained models as sources of evidence."""
