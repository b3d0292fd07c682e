"""The sources of the notebooks, and the tools that make notebooks and pictures of them."""
