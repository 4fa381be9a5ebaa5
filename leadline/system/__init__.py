"""What the operating system gives: files that appear whole, cores, and a way to report progress."""
