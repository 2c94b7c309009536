"""The one reader of job files and the one reader of tables."""
