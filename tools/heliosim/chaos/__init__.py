"""What `heliosim chaos` is made of."""
