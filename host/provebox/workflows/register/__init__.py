"""What is entered once, and serves every job after it."""
