"""Temperature and pressure corrections of liquids, in degF, psig and kg/m3."""
