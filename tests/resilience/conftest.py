import pytest

from applications.demo.customers import photographed_paper
from tests.remote_tablet import RemoteTablet, equip
from tests.resilience.nodes import Node

pytest.register_assert_rewrite("tests.resilience.outcomes")


@pytest.fixture(scope="package")
def _shared_node(django_db_setup, tmp_path_factory):
    """Starting a server takes seconds, so one serves every test until a test kills it."""
    with Node(tmp_path_factory.mktemp("node") / "data") as node:
        yield node


@pytest.fixture
def node(_shared_node, transactional_db, settings):
    settings.MEDIA_ROOT = _shared_node.folder / "files"
    return _shared_node.ensure_running()


@pytest.fixture
def tablet(node, staff):
    with RemoteTablet(node.port) as tablet:
        yield tablet.sign_in(equip(staff).username)


@pytest.fixture
def bill():
    return photographed_paper("電気ご使用量のお知らせ", {"ご名義": "比嘉 太郎"}).content
