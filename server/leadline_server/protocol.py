"""What the server and a worker say to each other over their socket pair.

The server sends one byte: a job, with the spool's file descriptors attached, or a cancellation.
The worker answers in lines of JSON: `{}` once it is warm; then for each job any number of
`{"progress": [stage, fraction]}`, and last `{}` or `{"failure": [kind, message, trace]}`.
"""

ANALYZE = b"A"
EXPORT = b"E"
CANCEL = b"C"
