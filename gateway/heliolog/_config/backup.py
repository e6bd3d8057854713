"""`[backup]`: where backups go. Naming a folder makes the daemon write them by itself."""

from pydantic import Field, field_validator

from heliolog._config.section import Section


class Backup(Section):
    folder: str | None = Field(None, min_length=1)  # absolute, or from the station's folder
    every_hours: float = Field(24.0, ge=0.1, le=24 * 366)
    keep: int = Field(14, ge=1)

    @field_validator("folder")
    @classmethod
    def _is_a_path(cls, folder: str) -> str:
        if not folder.isprintable():
            raise ValueError("it has a control character; write a path with backslashes in 'single quotes'")
        if folder.startswith("~"):
            raise ValueError("write the whole path, since the daemon's ~ may not be yours")
        return folder
