"""The field console: a local web server over the workflows. Only `provebox serve` is public."""
