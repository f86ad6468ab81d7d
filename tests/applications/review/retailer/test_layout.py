import io

import pytest
from django.urls import reverse
from django.utils import timezone

from applications.models import Application, Status
from applications.review.retailer.exports import export_batch, export_list
from applications.review.retailer.files import Format
from applications.review.retailer.layout import SHIPPED, LayoutError, check_layout, load_layout
from applications.review.retailer.models import Batch
from tests.applications.review.retailer import steps

SOURCE = SHIPPED.read_text(encoding="utf-8")
OWN = """
[export]
offer_answers = false
columns = [
    { heading = "No", fact = "number" },
    { heading = "予備", fact = "blank" },
    { heading = "TEL", answer = "phone", stored = true },
    { heading = "回線", answer = "au_line", stored = true },
    { heading = "電流", answer = "amperes" },
]
""" + SOURCE[SOURCE.index("[results.headings]") :].replace("申込番号", "No").replace("承諾", "済")


@pytest.fixture
def use_layout(settings, tmp_path):
    def use(source, encoding="utf-8"):
        path = tmp_path / "layout.toml"
        path.write_text(source, encoding=encoding)
        settings.DENKI_EXPORT_LAYOUT = str(path)

    return use


def exported(export, **what):
    file = io.BytesIO()
    export(file=file, format=Format.CSV, by=None, now=timezone.now(), **what)
    return steps.records_of(file.getvalue())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932"])
def test_an_operators_layout_shapes_both_files(make_sent, use_layout, encoding):
    use_layout(OWN, encoding)
    application = make_sent(phone="09012345678", au_line="mobile")
    assert exported(export_list, applications=Application.objects.all()) == [
        {"No": application.number, "予備": "", "TEL": "09012345678", "回線": "mobile", "電流": ""}
    ]
    steps.load(f"{application.number},不済,名義違い", headings="No,結果,理由")
    assert steps.standing(application)[0] == Status.RETURNED


def test_a_batch_keeps_the_layout_that_it_was_made_with(make_sent, use_layout):
    make_sent()
    before = exported(export_batch, batch=Batch.objects.get())
    use_layout(OWN)
    assert exported(export_batch, batch=Batch.objects.get()) == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('fact = "number"', 'fact = "numbr"', r"export.columns\[2\].fact: 「numbr」は使えません"),
        (', fact = "number"', "", r"export.columns\[2\]: fact か answer"),
        ('fact = "number"', 'fact = "number", stored = true', r"\[2\]: stored は"),
        ('heading = "状態"', 'heading = "住所"', "export.columns: 「住所」が2回"),
        ("offer_answers = true", "offer_answer = true", "export.offer_answer: このような項目"),
        ('"判定"', '"理由"', "results.headings: 「理由」が2回"),
        ('"NG"', '"ok"', "results.words: 「ok」が2回"),
        ("refused = [", "# [", "results.words.refused: この項目が必要"),
        ("[export]", "[export", "行目.*TOML として読めません"),
    ],
)
def test_a_mistake_is_named_by_its_key(use_layout, old, new, message):
    use_layout(SOURCE.replace(old, new))
    with pytest.raises(LayoutError, match=message):
        load_layout()


def test_a_missing_layout_is_named_at_start(settings, tmp_path):
    assert check_layout() == []
    settings.DENKI_EXPORT_LAYOUT = str(tmp_path / "absent.toml")
    [error] = check_layout()
    assert "DENKI_EXPORT_LAYOUT: absent.toml" in error.msg


def test_a_misspelt_answer_stops_a_batch_before_anything_is_sent(make_approved, use_layout, office):
    application = make_approved()
    use_layout(OWN.replace('"phone"', '"phnoe"'))
    tap = {"retailer": application.terms.retailer.code, "seen_batch": 0}
    page = office.post(reverse("retailer:make"), tap, follow=True)
    assert "export.columns[3].answer: 「phnoe」" in page.text
    assert steps.standing(application)[0] == Status.APPROVED
    assert not Batch.objects.exists()
