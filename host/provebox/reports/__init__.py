"""A result as a file's bytes: PDF, HTML, CSV, XLSX or a Digital Calibration Certificate."""
