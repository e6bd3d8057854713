"""Bringing files into a station's raw store, listing them, and withdrawing them."""

from heliolog._services.importing.ledger import Outcome, Report, import_files, list_imports, withdraw

__all__ = ["Outcome", "Report", "import_files", "list_imports", "withdraw"]
