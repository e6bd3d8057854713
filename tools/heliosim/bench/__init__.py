"""The jobs of `heliosim bench`: a module each, with a function `measure(bench)` that yields rows."""
