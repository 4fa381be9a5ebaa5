"""An Analysis to and from bytes: the saved file and the wire. What comes in is checked here."""
