"""Work with the box. It belongs to the server, so no page can disturb it by going away."""
