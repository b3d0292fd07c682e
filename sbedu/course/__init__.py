"""What the lessons import: plots, widgets and exercises."""
