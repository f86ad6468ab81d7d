"""Carrying an application to the retailer and back, and reading the files on the way."""

import csv
import io
from datetime import timedelta

from django.utils import timezone
from openpyxl import load_workbook

from applications.operations import corrections, decisions, drafts, endings, reversals
from applications.review.retailer.exports import export_batch, export_changes
from applications.review.retailer.files import Format
from applications.review.retailer.operations import make_batch
from applications.review.retailer.results.reading import read_results
from applications.review.retailer.results.recording import record_results

HEADINGS = "受付番号,結果,契約成立日,利用開始日,理由,便番号,供給地点特定番号"


def today():
    return timezone.localdate()


def start_day():
    return today() + timedelta(days=20)


def approve(application, reviewer):
    now = timezone.now()
    for flag in application.open_flags:
        decisions.clear_flag(
            application=application, code=flag.code, outcome="確認済み", reviewer=reviewer, now=now
        )
    decisions.approve(application=application, reviewer=reviewer, now=now)
    return application


def send(application, reviewer):
    """Batch everything approved for this application's retailer."""
    code = application.terms.retailer.code
    batch = make_batch(retailer_code=code, by=reviewer, now=timezone.now())
    application.refresh_from_db()
    return batch


def download(batch):
    file = io.BytesIO()
    export_batch(batch=batch, file=file, format=Format.CSV, by=None, now=timezone.now())
    return records_of(file.getvalue())


def download_changes(change_list):
    file = io.BytesIO()
    export_changes(
        change_list=change_list, file=file, format=Format.CSV, by=None, now=timezone.now()
    )
    return records_of(file.getvalue())


def amend(application, by, **values):
    acting = {"application": application, "by": by, "now": timezone.now()}
    corrections.amend(values=values, reason="ご本人からの連絡", **acting)


def undo(application, by):
    return reversals.undo(application=application, reason="誤操作", by=by, now=timezone.now())


def correct(application, **answers):
    application.refresh_from_db()
    staff, now = application.taken_by, timezone.now()
    draft = drafts.reopen(application=application, staff=staff, now=now)
    answers = {**application.answers, **answers}
    corrections.resubmit(draft=draft, answers=answers, reason="直しました", staff=staff, now=now)
    application.refresh_from_db()


def withdraw(application):
    endings.withdraw(
        application=application, reason="ご都合", by=application.taken_by, now=timezone.now()
    )


def accepted(application, *, contract=None, start=None, batch="", point=""):
    return (
        f"{application.number},成立,{contract or today()},{start or start_day()},,{batch},{point}"
    )


def refused(application, reason="名義が違います", *, batch=""):
    return f"{application.number},不成立,,,{reason},{batch},"


def results_file(*lines, headings=HEADINGS, encoding="utf-8"):
    file = io.BytesIO("\r\n".join([headings, *lines]).encode(encoding))
    file.name = "results.csv"
    return file


def load(*lines, correction="", **options):
    reading = read_results(results_file(*lines, **options))
    return record_results(reading=reading, by=None, now=timezone.now(), correction=correction)


def standing(application):
    """Everything that a result could change."""
    application.refresh_from_db()
    return application.status, application.version, application.history_length


def content_of(response):
    return b"".join(response.streaming_content)


def sheet_of(content):
    return load_workbook(io.BytesIO(content)).active


def records_of(content, encoding="utf-8-sig"):
    if content.startswith(b"PK"):
        headings, *rows = ([cell or "" for cell in row] for row in sheet_of(content).values)
    else:
        headings, *rows = csv.reader(io.StringIO(content.decode(encoding), newline=""))
    return [dict(zip(headings, row, strict=True)) for row in rows]
