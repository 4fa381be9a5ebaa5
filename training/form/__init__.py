"""The form network: its material, and `python -m training.form.train`."""
