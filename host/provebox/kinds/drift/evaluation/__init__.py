"""From drifts to their bound."""
