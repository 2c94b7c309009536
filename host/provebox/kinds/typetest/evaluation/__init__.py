"""From the units' readings to the model's figures."""
