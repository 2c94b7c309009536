"""A second Pico that plays a scenario's edges into a real box."""
