"""Types and conventions that every layer of the gateway shares."""
