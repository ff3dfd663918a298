"""Hand-outs: the Overview or a lesson as one HTML file, which replays what a server would send."""
