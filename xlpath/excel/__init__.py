"""The add-in: its build, its ribbon, its formulas and its doctor."""
