"""Arrays, checks, linear algebra, transforms and pacing. Nothing here knows of spins."""
