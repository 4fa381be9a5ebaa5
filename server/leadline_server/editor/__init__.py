"""The editor's side of the server.

The browser owns the work: the file, the hints and the corrections. The server keeps only what can be made
again from those, so it may forget a song, or stop, at any time.
"""
