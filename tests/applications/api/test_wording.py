import re
from dataclasses import asdict
from string import Formatter

import pytest
from django.test import Client

from applications.review.retailer.results.wording import FOR_A_REVIEWER, FOR_A_SYSTEM
from tests.applications.api.systems import System

ABOUT_FILES = re.compile("行[目をとだに]|読み込|電力会社[にへ]|コマンド|ファイル|ダウンロード")


def blanks(sentence):
    return {name for _, name, _, _ in Formatter().parse(sentence) if name}


def test_a_systems_sentences_have_the_same_blanks_as_a_reviewers_and_name_no_file():
    for name, sentence in asdict(FOR_A_SYSTEM).items():
        assert blanks(sentence) == blanks(getattr(FOR_A_REVIEWER, name)), name
        assert not ABOUT_FILES.search(sentence), name


@pytest.mark.parametrize("path", ["", "applications/", "nothing", "batches/1/rows", "a%0Ab"])
def test_an_unknown_path_is_refused_in_json(db, path):
    system = System("read")
    assert set(system.get(path, 404)) == set(system.post(path, status=404)) == {"error", "details"}
    assert Client().get(f"/api/v1/{path}").json()["details"] == []


def test_a_wrong_method_is_refused_in_json(db):
    response = System("read").client.delete("/api/v1/applications")
    assert (response.status_code, response["Allow"]) == (405, "GET")
    assert "GET" in response.json()["error"]
