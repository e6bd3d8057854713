"""An open solar radiometric station."""
