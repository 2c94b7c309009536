"""The preview of a table, where the user says how to read it."""
