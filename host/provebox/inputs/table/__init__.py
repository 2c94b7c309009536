"""The one way in for tables: grid, then shape, then columns, then rows, with an account of each."""

from provebox.inputs.table.columns import Column, Columns
from provebox.inputs.table.row import Row
from provebox.inputs.table.table import Table

__all__ = ["Column", "Columns", "Row", "Table"]
