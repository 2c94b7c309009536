"""The pulse generator and the rigs that stand in for a box."""
