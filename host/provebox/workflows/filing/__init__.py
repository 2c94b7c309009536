"""From evidence to a record, and from a record to its reports."""
