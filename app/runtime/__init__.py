"""Jobs, threads and processes."""
