"""What each document says, and in what order."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime

from django.conf import settings
from django.utils.timezone import localtime

from applications import numbers, signatures
from applications.agreement import MAIN_SIGNATURE, Shown, Snapshot
from applications.documents import pdf
from applications.documents.pdf import PrintedBlock, PrintedSection
from applications.hashing import digest
from applications.models import Attachment
from denki_site.japanese.dates import long_date
from eligibility.blocks import Section

ELECTRONIC = "上の方法と形式で、書面を電子データで受け取ることを承諾します"
ON_PAPER = "書面を紙で受け取ります"
FIRST = ("key-terms", "contract-parties", "cooling-off")
FIGURES = ("estimate", "comparison")


def match_code(content_hash: str) -> str:
    """Ties a sheet signed by pen to the exact text that was shown."""
    return content_hash[:8]


def unsigned_copy(shown: Shown, *, salesperson: str = "") -> bytes:
    """The copy that is handed over before signing, and signed by pen if need be."""
    code = match_code(digest(shown))
    opening = [["作成日", long_date(date.fromisoformat(shown["date"]))], ["照合番号", code]]
    lines: list[PrintedBlock] = [
        {"type": "blanks", "labels": ["日付", "ご署名"]},
        {"type": "note", "text": f"ご署名いただく方：{shown['signer']} 様　照合番号 {code}"},
    ]
    signed = dict.fromkeys([MAIN_SIGNATURE, *shown["pledges"]], lines)
    return pdf.render(
        title=_title(shown),
        sections=[
            *_explanation(shown, opening, salesperson),
            *_agreement(shown, signed, electronic=None),
        ],
        shop_name=shown["shop"]["name"],
        number=code,
        number_label="照合番号",
        sample=settings.DENKI_DEMO,
    )


def signed_application(snapshot: Snapshot, *, signed_copies: Sequence[bytes]) -> bytes:
    """Drawn from the snapshot alone. `signed_copies` are the photographs of a signing by pen."""
    shown, number = snapshot["shown"], numbers.spaced(snapshot["number"])
    opening = [["受付番号", number], ["お申し込み日時", _moment(snapshot["signed_at"])]]
    signed = {code: [_signature(snapshot, code)] for code in (MAIN_SIGNATURE, *shown["pledges"])}
    return pdf.render(
        title=_title(shown),
        sections=[
            *_explanation(shown, opening, snapshot["explained_by"]),
            *_agreement(
                shown,
                signed,
                electronic=snapshot["electronic_delivery"],
                ticked=snapshot.get("ticked", ()),
            ),
            *_photographed(signed_copies),
            _evidence(snapshot),
        ],
        shop_name=shown["shop"]["name"],
        number=number,
        sample=snapshot["sample"],
    )


def signed_copy_ids(snapshot: Snapshot) -> dict[str, str]:
    """The photographs that stand for the signature, if any do, with their hashes."""
    return {
        each["id"]: each["sha256"]
        for each in snapshot["photographs"]
        if each["kind"] == Attachment.SIGNED_COPY and not snapshot["signatures"]
    }


def opening_a_part(section: Section, part: str) -> PrintedSection:
    first: PrintedSection = {"title": section["title"], "blocks": section["blocks"], "part": part}
    first["together"] = section["id"] in FIGURES
    if "frame" in section:
        first["frame"] = section["frame"]
    return first


def keeping_figures_whole(section: Section) -> Section | PrintedSection:
    """A total or a saving must not be parted from what it leaves out and does not promise."""
    return _on_one_page(section) if section["id"] in FIGURES else section


def _title(shown: Shown) -> str:
    return f"{shown['offer_name']} 申込書・重要事項説明書"


def _explanation(
    shown: Shown, opening: list[list[str]], salesperson: str
) -> Iterator[Section | PrintedSection]:
    """What weighs most comes first, before the table of contents."""
    shop = shown["shop"]
    rows = [
        *opening,
        ["受付店", f"{shop['name']}（電話 {shop['phone']}）"],
        ["担当者", salesperson],
    ]
    yield {"title": "受付", "blocks": [{"type": "facts", "rows": [row for row in rows if row[1]]}]}
    yield from (each for name in FIRST for each in shown["disclosure"] if each["id"] == name)
    yield pdf.CONTENTS
    yield shown["application"]
    if "purposes" in shown:
        yield shown["purposes"]
    if "next_steps" in shown:
        yield _on_one_page(shown["next_steps"])
    first, *others = (each for each in shown["disclosure"] if each["id"] not in FIRST)
    yield opening_a_part(first, "重要事項説明")
    yield from map(keeping_figures_whole, others)


def _on_one_page(section: Section) -> PrintedSection:
    return {"title": section["title"], "blocks": section["blocks"], "together": True}


def _agreement(
    shown: Shown,
    signed: Mapping[str, Sequence[PrintedBlock]],
    *,
    electronic: bool | None,
    ticked: Collection[str] = (),
) -> Iterator[PrintedSection]:
    """`electronic` is None on a copy whose boxes are still to be ticked."""
    choices = {ON_PAPER: False} if shown["paper_only"] else {ELECTRONIC: True, ON_PAPER: False}
    ticks: list[PrintedBlock] = [
        {"type": "tick", "text": text, "ticked": electronic is value}
        for text, value in choices.items()
    ]
    yield {
        "part": "ご同意とご署名",
        "new_page": True,
        "title": shown["delivery"]["title"],
        "blocks": [*shown["delivery"]["blocks"], *ticks],
    }
    blocks: list[PrintedBlock] = []
    boxes = [(item, "", electronic is not None) for item in shown["acknowledgements"]]
    boxes += [
        (item, "（任意）", item["code"] in ticked) for item in shown.get("optional_ticks", ())
    ]
    for item, remark, is_ticked in boxes:
        blocks.append({"type": "tick", "text": item["label"] + remark, "ticked": is_ticked})
        for text in item["text"]:
            blocks.append({"type": "text", "text": text})
    blocks += signed[MAIN_SIGNATURE]
    yield {"title": "ご確認とご同意", "blocks": blocks, "together": True}
    for code, pledge in sorted(shown["pledges"].items()):
        blocks = [*pledge["blocks"], *signed[code]]
        yield {"title": pledge["title"], "blocks": blocks, "together": True}


def _signature(snapshot: Snapshot, code: str) -> PrintedBlock:
    signer, signed_at = snapshot["shown"]["signer"], _moment(snapshot["signed_at"])
    if not snapshot["signatures"]:
        text = f"{signer} 様は、照合番号 {match_code(snapshot['content_hash'])} の用紙に"
        return {"type": "text", "text": f"{text}署名されました。写真を後ろに添えています。"}
    return {
        "type": "signature",
        "label": f"ご署名（{signer} 様　{signed_at}）",
        "width": signatures.WIDTH,
        "height": signatures.HEIGHT,
        "strokes": snapshot["signatures"][code],
    }


def _photographed(copies: Sequence[bytes]) -> Iterator[PrintedSection]:
    if copies:
        pictures = [
            pdf.picture(jpeg, label=f"{count}枚目（全{len(copies)}枚）")
            for count, jpeg in enumerate(copies, 1)
        ]
        yield {"title": "ご署名いただいた用紙の写真", "blocks": pictures, "new_page": True}


def _evidence(snapshot: Snapshot) -> PrintedSection:
    shown, seen = snapshot["shown"], snapshot["sections_shown"]
    signing = [
        ["署名の日時", _moment(snapshot["signed_at"], seconds=True) + "（日本時間）"],
        ["署名の方法", "画面への手書き" if snapshot["signatures"] else "用紙への手書き"],
        ["ご説明した担当者", f"{snapshot['explained_by']}（{shown['shop']['name']}）"],
        ["端末", snapshot["device"] or "記録なし"],
        ["接続元のアドレス", snapshot["network_address"] or "記録なし"],
    ]
    hashes = [
        ["ご契約条件の版", shown["edition"]],
        ["お見せした内容", snapshot["content_hash"]],
        ["署名を含む記録の全体", digest(snapshot)],
        *([f"写真：{each['title']}", each["sha256"]] for each in snapshot["photographs"]),
    ]
    times = [
        [
            each["title"],
            _moment(seen[each["id"]], seconds=True) if each["id"] in seen else "記録なし",
        ]
        for each in shown["disclosure"]
    ]
    note = "このPDFには電子署名が付いており、作成後に書き換えられていないことを確かめられます。"
    return {
        "title": "お手続きの記録",
        "new_page": True,
        "compact": True,
        "blocks": [
            {"type": "facts", "rows": signing},
            {"type": "heading", "text": "ハッシュ値（SHA-256）"},
            {"type": "facts", "rows": hashes},
            {
                "type": "table",
                "caption": "重要事項説明の各項目を画面に表示した日時",
                "head": ["項目", "日時"],
                "rows": times,
            },
            {"type": "note", "text": note},
        ],
    }


def _moment(iso: str, *, seconds: bool = False) -> str:
    moment = localtime(datetime.fromisoformat(iso))
    return f"{long_date(moment.date())} {moment:{'%H:%M:%S' if seconds else '%H:%M'}}"
