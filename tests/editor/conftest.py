import pytest

from tests.editor.harness import Caller, Editor
from tests.page.conftest import browser  # noqa: F401


@pytest.fixture(scope="package")
def editor():
    with Editor() as running:
        yield running


@pytest.fixture
def caller(editor):
    return Caller(editor.url)
