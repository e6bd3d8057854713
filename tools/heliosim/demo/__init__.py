"""What `heliosim demo` is made of."""
