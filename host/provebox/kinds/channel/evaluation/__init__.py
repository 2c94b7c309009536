"""From a channel's terms to its band and its setpoint."""
