"""The recital network: its material, and `python -m training.recital.train`."""
