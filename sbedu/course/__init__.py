"""What the lessons import: plots, widgets and the checks of their exercises."""

from sbedu.course.exercises import check

__all__ = ["check"]
