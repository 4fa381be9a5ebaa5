"""`leadline daw`: a request from a DAW's script in, the rows that it is to write out; and the installer."""
