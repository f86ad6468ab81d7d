import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import applications.models.columns


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_shop_company"),
        ("applications", "0004_fill_search_keys"),
        ("eligibility", "0002_published_editions_never_change"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Mention",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("visitor", "配偶者・代理の方"),
                            ("earlier_holder", "以前のご契約者"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("name_key", applications.models.columns.BytewiseCharField(max_length=400)),
                ("kana_key", applications.models.columns.BytewiseCharField(max_length=400)),
            ],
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
                condition=models.Q(("erased_at", None), ("supply_point", "")),
                fields=["status"],
                name="lacking_a_supply_point",
            ),
        ),
        migrations.AddField(
            model_name="mention",
            name="consent",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="mentions",
                to="applications.consent",
            ),
        ),
        migrations.AddIndex(
            model_name="mention",
            index=models.Index(fields=["name_key"], name="application_name_ke_27e691_idx"),
        ),
        migrations.AddIndex(
            model_name="mention",
            index=models.Index(fields=["kana_key"], name="application_kana_ke_3159a1_idx"),
        ),
    ]
