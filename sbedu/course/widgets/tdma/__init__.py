"""Lesson 8: the paper's demonstration app in its two modes, and its plot of the iterations.

Nothing is imported here, so that the processes of a race start without loading plotly.
"""
