from django.conf import settings
from django.db import migrations, models

import applications.models.columns


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_initial"),
        ("applications", "0002_fold_more_name_variants"),
        ("eligibility", "0002_published_editions_never_change"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="application",
            name="customer_key",
            field=applications.models.columns.BytewiseCharField(
                blank=True, db_default="", max_length=40
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="email_key",
            field=applications.models.columns.BytewiseCharField(
                blank=True, db_default="", max_length=254
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="given_kana_key",
            field=applications.models.columns.BytewiseCharField(
                blank=True, db_default="", max_length=400
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="given_name_key",
            field=applications.models.columns.BytewiseCharField(
                blank=True, db_default="", max_length=400
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="reversed_phone",
            field=applications.models.columns.BytewiseCharField(
                blank=True, db_default="", max_length=20
            ),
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
                    ("taken_out", "便からの取り下げ"),
                    ("result_undone", "結果の取り消し"),
                    ("reopened", "申込の再開"),
                    ("retailer_told", "電力会社への変更連絡"),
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
                fields=["given_name_key", "-id"], name="application_given_n_135c66_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["given_kana_key", "-id"], name="application_given_k_ead200_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(fields=["email_key", "-id"], name="application_email_k_6fe3b7_idx"),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["customer_key", "-id"], name="application_custome_283d48_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["reversed_phone", "-id"], name="application_reverse_35a71f_idx"
            ),
        ),
    ]
