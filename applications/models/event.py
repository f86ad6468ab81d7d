from django.conf import settings
from django.db import models


class EventKind(models.TextChoices):
    SIGNED = "signed", "署名・申込"
    DECLINED = "declined", "再同意の見送り"
    AMENDED = "amended", "訂正"
    ATTACHED = "attached", "写真の追加"
    NOTED = "noted", "メモ"
    SHOP_NOTED = "shop_noted", "店舗からの連絡"
    RESULT_CORRECTED = "result_corrected", "結果の訂正"
    FLAG_CLEARED = "flag_cleared", "確認事項の解消"
    SHOP_CHANGED = "shop_changed", "担当店舗の変更"
    # A change of state is named after the state that it leads to.
    SUBMITTED = "submitted", "再提出"
    RETURNED = "returned", "差し戻し"
    APPROVED = "approved", "承認"
    SWITCH_REQUESTED = "switch_requested", "切替申請"
    CONTRACTED = "contracted", "契約成立"
    REJECTED = "rejected", "却下"
    WITHDRAWN = "withdrawn", "撤回"
    COOLED_OFF = "cooled_off", "クーリング・オフ"
    # A way back says where it leads in its facts.
    APPROVAL_UNDONE = "approval_undone", "承認の取り消し"
    APPROVAL_LAPSED = "approval_lapsed", "店舗からの連絡による再審査"
    RETURN_UNDONE = "return_undone", "差し戻しの取り消し"
    TAKEN_OUT = "taken_out", "便から外す"
    RESULT_UNDONE = "result_undone", "結果の取り消し"
    REOPENED = "reopened", "申込の再開"

    RETAILER_TOLD = "retailer_told", "電力会社への変更連絡"
    TELLING_UNDONE = "telling_undone", "連絡済み・送付済みの取り消し"
    CHANGE_LIST_CANCELLED = "change_list_cancelled", "変更連絡の取り消し"

    VIEWED = "viewed", "閲覧"
    DOWNLOADED = "downloaded", "ダウンロード"
    EXPORTED = "exported", "書き出し"

    DOCUMENT_SEALED = "document_sealed", "書面の作成"
    MAIL_SENT = "mail_sent", "メールの送信"
    MAIL_FAILED = "mail_failed", "メールの不達"
    PAPER_HANDED = "paper_handed", "紙の交付"
    PAPER_OWED_AGAIN = "paper_owed_again", "紙の交付のやり直し"
    DOCUMENT_CANCELLED = "document_cancelled", "交付の取りやめ"
    DOCUMENT_RESTORED = "document_restored", "交付の再開"
    LINK_ISSUED = "link_issued", "控えのリンクの発行"
    LINK_REVOKED = "link_revoked", "控えのリンクの停止"
    COPY_OPENED = "copy_opened", "お客さまによる閲覧"
    DELIVERY_WITHDRAWN = "delivery_withdrawn", "電子交付の承諾の撤回"
    DELIVERY_RESUMED = "delivery_resumed", "電子交付の承諾の撤回の取り消し"
    VOID_NOTICE_OWED = "void_notice_owed", "書面の無効の連絡待ち"
    VOID_NOTICE_GIVEN = "void_notice_given", "書面の無効の連絡"
    VOID_NOTICE_UNDONE = "void_notice_undone", "書面の無効の連絡の取り消し"
    HOLD_SET = "hold_set", "消去の停止"
    HOLD_LIFTED = "hold_lifted", "消去の停止の解除"
    DATA_DISCLOSED = "data_disclosed", "ご本人への開示"
    ERASURE_REQUESTED = "erasure_requested", "消去のご請求"
    ERASED = "erased", "個人情報の消去"


class Event(models.Model):
    """One link of an application's history. It holds no personal data and never changes."""

    application = models.ForeignKey(
        "applications.Application", models.PROTECT, related_name="events", db_index=False
    )
    sequence = models.PositiveIntegerField()
    kind = models.CharField(max_length=30, choices=EventKind)
    # Empty when the system or the customer acted.
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    facts = models.JSONField(default=dict)
    payload_digest = models.CharField(max_length=64, blank=True)
    mac = models.CharField(max_length=64)

    class Meta:
        ordering = ["sequence"]
        constraints = [
            models.UniqueConstraint(fields=["application", "sequence"], name="history_has_no_fork")
        ]
        indexes = [models.Index(fields=["kind", "at"])]

    def __str__(self) -> str:
        return self.get_kind_display()


class EventPayload(models.Model):
    """An event's personal text, kept apart so that it can be erased with the chain intact."""

    event = models.OneToOneField(Event, models.PROTECT, primary_key=True, related_name="payload")
    salt = models.CharField(max_length=32)
    data = models.JSONField()

    def __str__(self) -> str:
        return str(self.pk)
