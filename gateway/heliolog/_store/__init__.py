"""The two SQLite files of a station folder. All SQL is here."""
