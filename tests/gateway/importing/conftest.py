import pytest

from heliolog._base.errors import InputError
from tests.gateway.importing.files import Read, write


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: Read(write(tmp_path, content), **options)


@pytest.fixture
def refusal(read):
    """The message that a file is refused with."""

    def message(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return message
