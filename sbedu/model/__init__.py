"""The values that every other part passes around, and the plumbing they share."""
