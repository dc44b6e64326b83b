"""A study: what an analyst says about a model, kept beside it as a side file or as sheets."""
