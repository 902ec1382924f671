"""Results and templates as formatted workbooks."""
