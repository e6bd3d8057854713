"""What the commands, the daemon and the page do with a station folder."""
