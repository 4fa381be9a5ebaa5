"""The gRPC service. It has no public names: run it with `leadline serve`."""
