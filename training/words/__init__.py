"""Trains the words model: speech is made to sing, then mixed with bands."""
