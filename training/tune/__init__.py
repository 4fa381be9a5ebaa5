"""The tune network: its material, and `python -m training.tune.train`."""
