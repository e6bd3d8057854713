"""`heliolog run`: the links and the commit on one event loop, and each other job in a thread of its own."""
