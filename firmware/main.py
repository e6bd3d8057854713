"""What a board runs at power-up."""
