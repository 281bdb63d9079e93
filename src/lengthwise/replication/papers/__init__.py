"""One module for each paper, whose `check()` sets its printed figures beside computed ones."""
