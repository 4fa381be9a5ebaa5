"""Checks the corpus's labels against their audio, with nothing that Leadline heard."""
