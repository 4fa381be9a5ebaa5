"""The axes of time and pitch that all evidence shares."""

FRAME_RATE_HZ = 50
# The piano's keys, as MIDI numbers.
LOWEST_PITCH = 21
PITCH_COUNT = 88
