"""One module for each command of `heliosim`."""
