"""Builds the data for Leadline's models, trains them and exports them to ONNX."""
