import json
import re
import shlex
from pathlib import Path

from applications.api.webhooks import messages, signing
from applications.models import Application
from applications.review.retailer.models import ChangeList
from tests.applications.api.systems import send_webhooks
from tests.applications.api.test_drafts import opened
from tests.applications.api.test_retailer import make_list
from tests.applications.api.test_tokens import create
from tests.applications.review.retailer import steps

PAGE = (Path(__file__).parents[3] / "docs/integrating.md").read_text("utf-8")


def examples(language, text=PAGE):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_manuals_examples_run(
    live_server, settings, monkeypatch, receiver, staff, reviewer, sign_in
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
        steps.send(steps.approve(Application.objects.get(), reviewer), reviewer)

    def amend_and_list():
        steps.amend(Application.objects.get(), reviewer, kana="ヒガ ジロウ")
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
    assert [each["status"] for each in names["latest"].values()] == ["contracted"]
    (sample,) = examples("json")
    assert json.loads(messages.Message.model_validate_json(sample).model_dump_json()) == json.loads(
        sample
    )
