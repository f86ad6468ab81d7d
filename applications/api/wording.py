"""The back office's messages, said to a retailer's system.

The rules speak to a reviewer who holds a spreadsheet. A test reads their source, and fails on any
such wording that is missing here.
"""

import re

_INSTEAD = {
    r"(?<=\d)行目": "件目",
    "この行と違います": "この結果と違います",
    "電力会社に確かめて、この行を直すか削除してください。": "",
    "訂正の理由（コマンドでは --correct、APIでは corrections）を付けて読み込みます": (
        "POST corrections で送ってください"
    ),
    "訂正の理由を付けて読み込んで": "POST corrections で送って",
    "便番号を入れて読み込んで": "batch を指定して送って",
    "便番号を入力して": "batch を指定して",
    "受付番号を入力して": "number を指定して",
    "を入力してください": "を指定してください",
    "読み込み直して": "もう一度送って",
    "正しい行だけ": "正しい結果だけ",
    "成立の行に": "成立の結果に",
    "まだ電力会社へ送っていません": "まだどの便にも入っていません",
    "取り消しが電力会社に伝わっているか、確かめてください": "切替を進めないでください",
    "次の便で送り直してから、結果を記録して": "次の便で届いてから、結果を送って",
    "便を取り消してください。": "",
    "まだダウンロードされていません": "まだ取得されていません",
    "(?<=号)を送ってください": "を取得して、received を送ってください",
}


def for_a_system(message: str) -> str:
    for said, instead in _INSTEAD.items():
        message = re.sub(said, instead, message)
    return message
