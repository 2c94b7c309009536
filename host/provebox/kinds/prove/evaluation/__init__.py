"""From runs to a meter factor."""
