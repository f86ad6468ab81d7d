import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_managers_invitations_closing"),
        ("applications", "0006_fill_mentions"),
        ("eligibility", "0003_price_confirmation"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="application",
            name="first_shop",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.shop",
                verbose_name="受け付けた店舗",
            ),
        ),
        migrations.AddField(
            model_name="draft",
            name="former_ticket",
            field=models.CharField(blank=True, db_default="", default="", max_length=80),
        ),
        migrations.AlterField(
            model_name="event",
            name="kind",
            field=models.CharField(
                choices=[
                    ("signed", "署名・申込"),
                    ("declined", "再同意の見送り"),
                    ("amended", "訂正"),
                    ("attached", "写真の追加"),
                    ("noted", "メモ"),
                    ("shop_noted", "店舗からの連絡"),
                    ("result_corrected", "結果の訂正"),
                    ("flag_cleared", "確認事項の解消"),
                    ("shop_changed", "担当店舗の変更"),
                    ("submitted", "再提出"),
                    ("returned", "差し戻し"),
                    ("approved", "承認"),
                    ("switch_requested", "切替申請"),
                    ("contracted", "契約成立"),
                    ("rejected", "却下"),
                    ("withdrawn", "撤回"),
                    ("cooled_off", "クーリング・オフ"),
                    ("approval_undone", "承認の取り消し"),
                    ("approval_lapsed", "店舗からの連絡による再審査"),
                    ("return_undone", "差し戻しの取り消し"),
                    ("taken_out", "便から外す"),
                    ("result_undone", "結果の取り消し"),
                    ("reopened", "申込の再開"),
                    ("retailer_told", "電力会社への変更連絡"),
                    ("telling_undone", "連絡済み・送付済みの取り消し"),
                    ("change_list_cancelled", "変更連絡の取り消し"),
                    ("viewed", "閲覧"),
                    ("downloaded", "ダウンロード"),
                    ("exported", "書き出し"),
                    ("document_sealed", "書面の作成"),
                    ("mail_sent", "メールの送信"),
                    ("mail_failed", "メールの不達"),
                    ("paper_handed", "紙の交付"),
                    ("paper_owed_again", "紙の交付のやり直し"),
                    ("document_cancelled", "交付の取りやめ"),
                    ("document_restored", "交付の再開"),
                    ("link_issued", "控えのリンクの発行"),
                    ("link_revoked", "控えのリンクの停止"),
                    ("copy_opened", "お客さまによる閲覧"),
                    ("delivery_withdrawn", "電子交付の承諾の撤回"),
                    ("delivery_resumed", "電子交付の承諾の撤回の取り消し"),
                    ("void_notice_owed", "書面の無効の連絡待ち"),
                    ("void_notice_given", "書面の無効の連絡"),
                    ("void_notice_undone", "書面の無効の連絡の取り消し"),
                    ("hold_set", "消去の停止"),
                    ("hold_lifted", "消去の停止の解除"),
                    ("data_disclosed", "ご本人への開示"),
                    ("erasure_requested", "消去のご請求"),
                    ("erased", "個人情報の消去"),
                ],
                max_length=30,
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                condition=models.Q(("first_shop__isnull", False)),
                fields=["first_shop", "submitted_at"],
                name="moved_applications",
            ),
        ),
    ]
