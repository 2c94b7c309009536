"""What the pages ask of the server. All of it is internal, and may change in any release."""
