"""All that only POSIX systems can do. On Windows each function does the nearest harmless thing."""

import errno
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    TERMINAL_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import fcntl
    import pwd
    import termios

    TERMINAL_ERRORS = (OSError, termios.error)


def flush(path: Path) -> None:
    """Puts a file's content, or a folder's names, on the disk. Never for a store that is open."""
    if sys.platform == "win32" and path.is_dir():
        return
    handle = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(handle)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some network file systems cannot flush a folder
            raise
    finally:
        os.close(handle)


def hand_over(path: Path, like: Path) -> None:
    """Under sudo, what is made must still belong to the daemon's user."""
    if sys.platform != "win32" and os.geteuid() == 0:
        owner = like.stat()
        with suppress(OSError):  # FAT has no owners
            os.chown(path, owner.st_uid, owner.st_gid)


def give_to(path: Path, user: str) -> None:
    """Only under sudo, and if there is such a user."""
    if sys.platform != "win32" and os.geteuid() == 0:
        with suppress(KeyError):
            account = pwd.getpwnam(user)
            os.chown(path, account.pw_uid, account.pw_gid)


def user_id(user: str) -> int | None:
    if sys.platform != "win32":
        with suppress(KeyError):
            return pwd.getpwnam(user).pw_uid
    return None


def device_of(path: Path) -> str:
    """The same for two paths on one disk or card; on Linux, even in different partitions."""
    number = path.stat().st_dev
    device = Path(str(number))
    if sys.platform == "linux":
        device = Path(f"/sys/dev/block/{os.major(number)}:{os.minor(number)}").resolve()
    return str(device.parent if (device / "partition").exists() else device)


def is_mounted_read_only(path: Path) -> bool:
    if sys.platform != "win32":
        with suppress(OSError):
            return bool(os.statvfs(path).f_flag & os.ST_RDONLY)
    return False


def is_locked(path: Path) -> bool:
    """Whether a `filelock.FileLock` is held. On POSIX, asking needs no right to write."""
    if not path.exists():
        return False
    if sys.platform == "win32":
        from filelock import FileLock, Timeout

        with suppress(Timeout), FileLock(path, blocking=False):
            return False
    else:
        with suppress(BlockingIOError), path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            return False
    return True


def serial_path(folder: Path, port: str) -> Path:
    """Windows's COM3 is a name, not a path."""
    return Path(port) if sys.platform == "win32" else folder / port


def on_signals(stop: Callable[[], object], reload: Callable[[], object] = lambda: None) -> None:
    """Ctrl-C and SIGTERM call `stop`, and SIGHUP `reload`, in the main thread."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop())
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, lambda *_: reload())


def tell_systemd(*lines: str) -> None:
    """sd_notify(3): the daemon is ready, alive or stopping. Silent without systemd."""
    address = os.environ.get("NOTIFY_SOCKET", "")
    if sys.platform != "win32" and address.startswith(("/", "@")):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto("\n".join(lines).encode(), "\0" + address[1:] if address[0] == "@" else address)


def lower_priority(steps: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.nice(steps)


def cores_for_forks() -> int:
    """Only Linux counts: elsewhere a new process must import everything again, which costs what it saves."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return 1


def fork() -> int:
    if sys.platform == "win32":
        raise OSError("Windows cannot fork")
    return os.fork()


def reuse_freed_memory(kept: int = 32 << 20, largest: int = 16 << 20) -> None:
    """glibc returns a batch's arrays to the kernel, and the next batch pays for every page again.

    This has it keep up to `kept` freed bytes, of arrays under `largest`.
    """
    if sys.platform == "linux" and (mallopt := c_function("mallopt")):
        trim_threshold, mmap_threshold = -1, -3
        mallopt(trim_threshold, kept)
        mallopt(mmap_threshold, largest)


def return_freed_memory() -> None:
    if sys.platform == "linux" and (malloc_trim := c_function("malloc_trim")):
        malloc_trim(0)


def c_function(name: str) -> Callable[..., int] | None:
    """From the C library, if it has one of that name."""
    import ctypes

    return None if sys.platform == "win32" else getattr(ctypes.CDLL(None), name, None)
