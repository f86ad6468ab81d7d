"""What is said of a result in two ways, according to who brought it."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Wording:
    """Whole sentences, for `str.format`. What suits both readers stays beside its rule."""

    refused_at: str
    missing: str
    reason_with_acceptance: str
    dates_with_refusal: str
    repeats: str
    conflicts: str
    name_the_application: str
    never_sent: str
    name_the_batch: str
    name_the_later_batch: str
    accepted_after_withdrawal: str
    differs: str
    supply_point_needs_correction: str
    changed_meanwhile: str
    awaits_another_batch: str


# Who holds a spreadsheet, and can ring the retailer.
FOR_A_REVIEWER = Wording(
    refused_at="{row}行目: {why}",
    missing="{column}を入力してください。",
    reason_with_acceptance="成立の行に、{column}（{reason}）が入っています。",
    dates_with_refusal="不成立の行に、契約の日付が入っています。",
    repeats="{row}行目と同じ内容です。",
    conflicts="{row}行目に、同じ申込の別の結果があります。正しい行だけを残してください。",
    name_the_application="受付番号を入力してください。",
    never_sent="この申込は、まだ電力会社へ送っていません。番号を確かめてください。",
    name_the_batch="どの便の結果かわかるよう、便番号を入力してください。",
    name_the_later_batch="送り直した第{batch}便も不成立であれば、便番号を入れて読み込んでください。",
    accepted_after_withdrawal="取り消しが電力会社に伝わっているか、確かめてください。",
    differs=(
        "第{batch}便の結果は、すでに{recorded}と記録されており、この行と違います。"
        "電力会社に確かめて、この行を直すか削除してください。最後に送った便の記録を直すときは、"
        "訂正の理由（コマンドでは --correct）を付けて読み込みます。"
    ),
    supply_point_needs_correction=(
        "供給地点特定番号を取り込むには、訂正の理由を付けて読み込んでください。"
    ),
    changed_meanwhile="確認のあとに、この申込が変わりました。読み込み直してください。",
    awaits_another_batch="次の便で送り直してから、結果を記録してください。",
)

# The retailer's own, which posts to the API.
FOR_A_SYSTEM = Wording(
    refused_at="{row}件目: {why}",
    missing="{column}を指定してください。",
    reason_with_acceptance="成立の結果に、{column}（{reason}）が入っています。",
    dates_with_refusal="不成立の結果に、契約の日付が入っています。",
    repeats="{row}件目と同じ内容です。",
    conflicts="{row}件目に、同じ申込の別の結果があります。正しい結果だけを残してください。",
    name_the_application="number を指定してください。",
    never_sent="この申込は、まだどの便にも入っていません。番号を確かめてください。",
    name_the_batch="どの便の結果かわかるよう、batch を指定してください。",
    name_the_later_batch="送り直した第{batch}便も不成立であれば、batch を指定して送ってください。",
    accepted_after_withdrawal="切替を進めないでください。",
    differs=(
        "第{batch}便の結果は、すでに{recorded}と記録されており、この結果と違います。"
        "記録のほうが新しければ、この結果は送り直さないでください。"
        "最後の便の記録が誤っているときだけ、POST corrections で直します。"
    ),
    supply_point_needs_correction=(
        "供給地点特定番号を取り込むには、POST corrections で送ってください。"
    ),
    changed_meanwhile="処理の途中で、この申込が変わりました。もう一度送ってください。",
    awaits_another_batch="次の便で届いてから、結果を送ってください。",
)
