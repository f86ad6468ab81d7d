import json
import re
import shlex
from pathlib import Path
from typing import get_args

from applications.api.routes.retailer import Standing
from applications.api.webhooks import messages, signing
from applications.documents.models import Document
from applications.models import Application, Draft, Status
from applications.review.retailer.models import Change, ChangeList
from applications.review.retailer.results.rules import Effect
from tests.applications.api.systems import send_webhooks
from tests.applications.api.test_drafts import opened
from tests.applications.api.test_retailer import make_list
from tests.applications.api.test_tokens import create
from tests.applications.review.retailer import steps

PAGE = (Path(__file__).parents[3] / "docs/integrating.md").read_text("utf-8")


def examples(language, text=PAGE):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_manual_explains_every_value():
    values = [*Effect, *Status, *Draft.State, *Document.Kind, *Change.Kind, *get_args(Standing)]
    assert [value for value in values if f"`{value}`" not in PAGE] == []


def test_the_manuals_examples_run(
    live_server, settings, monkeypatch, receiver, staff, reviewer, sign_in, make_application
):
    settings.DENKI_BASE_URL = live_server.url
    monkeypatch.setenv("SITE", live_server.url)
    monkeypatch.setenv("NO_PROXY", "*")
    monkeypatch.setenv("WEBHOOK_SECRET", signing.secret_of(receiver.listen()))
    (commands,) = examples("sh")
    for variable, line in zip(("SHOP_TOKEN", "RETAILER_TOKEN"), commands.splitlines(), strict=True):
        assert line.startswith("denki create_api_token ")
        monkeypatch.setenv(variable, create(*shlex.split(line)[2:]))

    def approve_and_batch():
        signed, answered = Application.objects.get(), make_application()
        steps.approve(answered, reviewer)
        steps.download(steps.send(steps.approve(signed, reviewer), reviewer))
        steps.load(steps.refused(answered))

    def amend_and_list():
        steps.amend(Application.objects.get(status="contracted"), reviewer, kana="ヒガ ジロウ")
        make_list()

    names = {}
    done_by_people_before = {
        "Reading": lambda: opened(sign_in(staff), names["draft"]).reach("receipt"),
        "A retailer's system": approve_and_batch,
        "Lists of changes": amend_and_list,
    }
    for section in re.split(r"^##+ ", PAGE, flags=re.MULTILINE):
        done_by_people_before.pop(section.partition("\n")[0], lambda: None)()
        for example in examples("python", section):
            exec(example, names)
    assert not done_by_people_before
    assert ChangeList.objects.get().sent_at

    send_webhooks()
    for _, headers, body in reversed(receiver.requests):
        names["receive"](body, headers)
    assert {each["status"] for each in names["latest"].values()} == {"contracted", "returned"}
    assert all(each["is_ours"] for each in names["latest"].values())
    (sample,) = examples("json")
    assert json.loads(messages.Message.model_validate_json(sample).model_dump_json()) == json.loads(
        sample
    )
