"""Scheduled backups."""

from heliolog._config.section import Section


class Backup(Section):
    pass
