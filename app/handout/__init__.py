"""The hand-out: the Overview as one HTML file, which replays what a server would have sent."""
