import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from applications.review.search import find
from tests.applications.review.desk import act, copies, every_page, listed

SEARCH = "/review/search/"


def search(desk, text):
    return desk.post(SEARCH, {"text": text}, follow=True)


def test_one_box_takes_any_way_of_writing_a_name_or_a_number(desk, make_application):
    wanted = make_application(
        name="髙﨑 太郎",
        kana="タカサキ タロウ",
        phone="09000001234",
        supply_point="1000009999888877776666",
        email="Taro.T@example.jp",
        customer_number="A7654-32-1",
    )
    make_application(name="高良 花子", kana="タカラ ハナコ")

    for text in [
        *["髙﨑", "高崎", "高崎　太郎", "高崎太", "たかさき", "タカサキ タロウ", "ﾀｶｻｷ"],
        *["090-0000-1234", "０９０ー００００ー１２３４", "+81 90 0000 1234"],
        *[wanted.number, str(wanted), "10-0000-9999-8888-7777-6666", "10 0000 9999"],
        *["太郎", "たろう", "1234", "0000-1234", "taro.t@EXAMPLE.jp", "taro.t", "a7654321"],
    ]:
        assert listed(search(desk, text)) == [wanted], text


def test_it_finds_applications_in_every_state_newest_first(desk, make_application):
    older, newer = (make_application(name="比嘉 太郎") for _ in range(2))
    act(desk, newer, "reject", reason="重複")

    assert listed(search(desk, "比嘉")) == [newer, older]


def test_what_is_searched_for_never_stands_in_a_url(desk, make_application):
    copies(make_application(name="Higa Taro"), 60)

    response = search(desk, "Higa")

    assert response.redirect_chain == [(SEARCH, 302)]
    assert f'href="?after={listed(response)[-1].pk}"' in response.text
    assert listed(desk.get(SEARCH, {"text": "Other"})) == listed(response)


def test_pages_give_each_match_once_whether_by_name_or_reading(desk, make_application):
    other = make_application(name="宮城 一郎", kana="ミヤギ イチロウ")
    matches = [
        *copies(other, 55, name="比嘉 太郎", kana="ヒガ タロウ"),
        *copies(other, 20, name="ヒガ マリア", kana="ヒガ マリア"),
        *copies(other, 45, name="ひがし 花子", kana="アズマ ハナコ"),
    ]

    pages = every_page(desk, search(desk, "ひが"))

    assert [len(page) for page in pages] == [50, 50, 20]
    assert {each for page in pages for each in page} == set(matches)


@pytest.mark.parametrize("text", ["", "　", "%", "_", "\0", "---", "あ" * 101])
def test_text_with_nothing_to_look_for_is_explained(desk, make_application, text):
    application = make_application()

    response = search(desk, text)

    assert "入力してください" in response.context["form"].errors["text"][0]
    assert application.name not in response.text


def test_no_match_says_how_to_search(desk, make_application):
    make_application(name="比嘉 太郎")
    assert "名字から" in search(desk, "郎").text


@pytest.mark.parametrize("text", ["比嘉", "090", "1234", "taro"])
def test_every_search_is_an_index_range_that_needs_no_sorting(db, text):
    with CaptureQueriesContext(connection) as captured:
        find(text, after=None, limit=51)

    assert captured
    with connection.cursor() as cursor:
        explain = connection.ops.explain_query_prefix()
        if connection.vendor == "postgresql":
            # An empty table is cheapest read whole; ask whether an index could serve.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off")
        for query in captured:
            cursor.execute(f"{explain} {query['sql']}")
            plan = " ".join(row[-1] for row in cursor.fetchall())
            assert "Index Cond" in plan or "SEARCH" in plan
            assert "Sort" not in plan or "Presorted Key: number" in plan  # which is unique
            assert "TEMP B-TREE" not in plan
