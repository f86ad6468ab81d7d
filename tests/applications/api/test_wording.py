import ast
import inspect
import re

import pytest
from django.test import Client

from applications.api.wording import for_a_system
from applications.review.retailer.results import planning, reading, rules
from tests.applications.api.systems import System

FOR_A_REVIEWER = re.compile("行[目をとだに]|読み込|電力会社[にへ]|コマンド|ファイル|ダウンロード")


@pytest.mark.parametrize("source", [rules, planning, reading._RowReader])
def test_no_message_about_a_result_is_left_in_a_reviewers_words(source):
    nodes = ast.walk(ast.parse(inspect.getsource(source)))
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    assert any(map(FOR_A_REVIEWER.search, texts))
    # A piece of an f-string may follow a number.
    assert [text for text in texts if FOR_A_REVIEWER.search(for_a_system(f"1{text}"))] == []


@pytest.mark.parametrize("path", ["", "applications/", "nothing", "batches/1/rows", "a%0Ab"])
def test_an_unknown_path_is_refused_in_json(db, path):
    system = System("read")
    assert set(system.get(path, 404)) == set(system.post(path, status=404)) == {"error", "details"}
    assert Client().get(f"/api/v1/{path}").json()["details"] == []


def test_a_wrong_method_is_refused_in_json(db):
    response = System("read").client.delete("/api/v1/applications")
    assert (response.status_code, response["Allow"]) == (405, "GET")
    assert "GET" in response.json()["error"]
