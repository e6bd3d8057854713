"""The page, its JSON API and the printed report. All HTTP is here."""
