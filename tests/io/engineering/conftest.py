import pytest


@pytest.fixture
def edited(data, read):
    """Reads a sample in which each old text has been replaced by its new one."""

    def read_edited(name, *changes, **options):
        text = (data / name).read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        return read(text, name, **options)

    return read_edited
