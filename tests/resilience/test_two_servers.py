import hashlib
import os

import pytest
from django.core.files.storage import default_storage
from moto.server import ThreadedMotoServer

from applications.documents.models import Document
from applications.models import Attachment
from denki_site import services
from denki_site.stored_files import stored_names
from tests.remote_tablet import RemoteDraft, RemoteTablet, equip
from tests.resilience.nodes import Node
from tests.resilience.outcomes import assert_delivered

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def s3(monkeypatch, settings, tmp_path):
    """A bucket on a local server. Returns the variables that lead to it, and nowhere else."""
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    variables = {
        "DENKI_S3_BUCKET": "denki",
        "DENKI_S3_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "DENKI_S3_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "absent"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "absent"),
        "no_proxy": "127.0.0.1",
    }
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    settings.STORAGES = settings.STORAGES | {"default": services.storage()}
    yield variables
    server.stop()


def test_a_draft_begun_on_one_server_is_finished_on_another(s3, staff, bill, tmp_path):
    with (
        Node(tmp_path / "first", **s3) as first,
        Node(tmp_path / "second", **s3) as second,
        RemoteTablet(first.ensure_running().port) as tablet,
    ):
        draft = RemoteDraft(tablet.sign_in(equip(staff).username)).advance(to="supply")
        draft.photograph_bill(bill, expect=503)  # There is no bucket yet.
        default_storage.bucket.create()
        draft.photograph_bill(bill)

        tablet.turn_to(second.ensure_running().port)
        photograph = Attachment.objects.get()
        shown = tablet.get(f"/photographs/{photograph.pk}/").content
        assert hashlib.sha256(shown).hexdigest() == photograph.sha256
        assert "12345-67-8-9" in draft.open("supply").text
        draft.advance(start="supply", to="sign").send("sign")

        tablet.turn_to(first.port)
        assert tablet.get("/", expect=302).location == f"{draft.base}consent/"
        assert assert_delivered(draft).attachments.get() == photograph

    assert set(stored_names()) == {photograph.path, Document.objects.get().path}
    assert not any((node.folder / "files").exists() for node in (first, second))
