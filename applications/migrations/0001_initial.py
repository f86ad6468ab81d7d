import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import applications.models.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0002_initial"),
        ("eligibility", "0002_published_editions_never_change"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sequence", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("signed", "署名・申込"),
                            ("declined", "再同意の見送り"),
                            ("amended", "訂正"),
                            ("attached", "写真の追加"),
                            ("noted", "メモ"),
                            ("flag_cleared", "確認事項の解消"),
                            ("submitted", "再提出"),
                            ("returned", "差し戻し"),
                            ("approved", "承認"),
                            ("switch_requested", "切替申請"),
                            ("contracted", "契約成立"),
                            ("rejected", "却下"),
                            ("withdrawn", "撤回"),
                            ("cooled_off", "クーリング・オフ"),
                            ("viewed", "閲覧"),
                            ("downloaded", "ダウンロード"),
                            ("exported", "書き出し"),
                            ("document_sealed", "書面の作成"),
                            ("mail_sent", "メールの送信"),
                            ("mail_failed", "メールの不達"),
                            ("paper_handed", "紙の交付"),
                            ("link_issued", "控えのリンクの発行"),
                            ("link_revoked", "控えのリンクの停止"),
                            ("copy_opened", "お客さまによる閲覧"),
                            ("delivery_withdrawn", "電子交付の承諾の撤回"),
                            ("hold_set", "消去の停止"),
                            ("hold_lifted", "消去の停止の解除"),
                            ("erased", "個人情報の消去"),
                        ],
                        max_length=30,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("facts", models.JSONField(default=dict)),
                ("payload_digest", models.CharField(blank=True, max_length=64)),
                ("mac", models.CharField(max_length=64)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["sequence"],
            },
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    applications.models.columns.BytewiseCharField(
                        max_length=10, unique=True, verbose_name="受付番号"
                    ),
                ),
                ("draft_id", models.UUIDField(unique=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("submitted", "審査待ち"),
                            ("returned", "差し戻し中"),
                            ("approved", "承認済み"),
                            ("switch_requested", "切替申請済み"),
                            ("contracted", "契約成立"),
                            ("rejected", "却下"),
                            ("withdrawn", "撤回"),
                            ("cooled_off", "クーリング・オフ"),
                        ],
                        default="submitted",
                        max_length=20,
                        verbose_name="状態",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("is_live", models.BooleanField(default=True)),
                ("claimed_until", models.DateTimeField(null=True)),
                ("answers", models.JSONField(default=dict)),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="契約者")),
                (
                    "name_key",
                    applications.models.columns.BytewiseCharField(blank=True, max_length=400),
                ),
                (
                    "kana_key",
                    applications.models.columns.BytewiseCharField(blank=True, max_length=400),
                ),
                (
                    "phone",
                    applications.models.columns.BytewiseCharField(
                        blank=True, max_length=20, verbose_name="電話番号"
                    ),
                ),
                (
                    "supply_point",
                    applications.models.columns.BytewiseCharField(
                        blank=True, max_length=22, verbose_name="供給地点特定番号"
                    ),
                ),
                ("submitted_at", models.DateTimeField(verbose_name="受付日時")),
                ("status_changed_at", models.DateTimeField(verbose_name="状態の更新日時")),
                ("first_decided_at", models.DateTimeField(null=True)),
                ("request_due", models.DateField(null=True, verbose_name="切替申請の予定日")),
                (
                    "cooling_off_until",
                    models.DateField(null=True, verbose_name="クーリング・オフの最終日"),
                ),
                ("contract_date", models.DateField(null=True, verbose_name="契約成立日")),
                ("start_date", models.DateField(null=True, verbose_name="利用開始日")),
                ("legal_hold", models.BooleanField(default=False, verbose_name="消去の停止")),
                ("erased_at", models.DateTimeField(null=True, verbose_name="消去日時")),
                ("history_length", models.PositiveIntegerField(default=0)),
                ("history_seal", models.CharField(blank=True, max_length=64)),
                (
                    "claimed_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="eligibility.storededition",
                        verbose_name="版",
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="eligibility.offer",
                        verbose_name="商品",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.shop",
                        verbose_name="店舗",
                    ),
                ),
                (
                    "taken_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="受付担当",
                    ),
                ),
            ],
            options={
                "verbose_name": "申込",
                "verbose_name_plural": "申込",
            },
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("draft_id", models.UUIDField(unique=True)),
                ("signed_at", models.DateTimeField()),
                ("electronic_delivery", models.BooleanField()),
                ("content_hash", models.CharField(max_length=64)),
                ("snapshot", models.JSONField()),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="applications.application",
                    ),
                ),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="eligibility.storededition",
                    ),
                ),
                (
                    "explained_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "入力中"),
                            ("parked", "保留中"),
                            ("declined", "同意の見送り"),
                            ("finished", "送信済み"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("ticket", models.PositiveIntegerField(null=True)),
                ("wizard", models.JSONField(default=dict)),
                ("updated_at", models.DateTimeField()),
                (
                    "application",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="drafts",
                        to="applications.application",
                    ),
                ),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="eligibility.storededition",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="accounts.shop"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("kind", models.CharField(max_length=100)),
                ("title", models.TextField()),
                ("path", models.CharField(max_length=200)),
                ("content_type", models.CharField(max_length=40)),
                ("sha256", models.CharField(max_length=64)),
                ("taken_at", models.DateTimeField()),
                (
                    "application",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="applications.application",
                    ),
                ),
                (
                    "draft",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="applications.draft",
                    ),
                ),
            ],
            options={
                "ordering": ["taken_at"],
            },
        ),
        migrations.CreateModel(
            name="EventPayload",
            fields=[
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="payload",
                        serialize=False,
                        to="applications.event",
                    ),
                ),
                ("salt", models.CharField(max_length=32)),
                ("data", models.JSONField()),
            ],
        ),
        migrations.AddField(
            model_name="event",
            name="application",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="events",
                to="applications.application",
            ),
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=100)),
                ("title", models.TextField()),
                ("next_step", models.TextField()),
                ("cleared_at", models.DateTimeField(null=True)),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="flags",
                        to="applications.application",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Visit",
            fields=[
                ("draft_id", models.UUIDField(primary_key=True, serialize=False)),
                ("checked_at", models.DateTimeField(db_index=True)),
                ("outcome", models.CharField(max_length=20)),
                ("reasons", models.JSONField(default=dict)),
                ("declined_at", models.DateTimeField(null=True)),
                (
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="eligibility.offer"
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="accounts.shop"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["status", "submitted_at", "id"], name="application_status_dd9eae_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["shop", "status", "submitted_at", "id"],
                name="application_shop_id_2a1d85_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["offer", "status", "submitted_at", "id"],
                name="application_offer_i_804a19_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["shop", "submitted_at"], name="application_shop_id_4f869c_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(fields=["name_key", "-id"], name="application_name_ke_c49916_idx"),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(fields=["kana_key", "-id"], name="application_kana_ke_e09beb_idx"),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(fields=["phone", "-id"], name="application_phone_26cc70_idx"),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                fields=["supply_point", "-id"], name="application_supply__06cfce_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(
                condition=models.Q(("claimed_by__isnull", False)),
                fields=["claimed_by"],
                name="claimed_applications",
            ),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("is_live", True), models.Q(("supply_point", ""), _negated=True)
                ),
                fields=("supply_point",),
                name="one_live_application_a_supply_point",
            ),
        ),
        migrations.AddIndex(
            model_name="draft",
            index=models.Index(fields=["shop", "state"], name="application_shop_id_b9adba_idx"),
        ),
        migrations.AddConstraint(
            model_name="draft",
            constraint=models.UniqueConstraint(
                fields=("shop", "ticket"), name="one_draft_a_ticket"
            ),
        ),
        migrations.AddConstraint(
            model_name="draft",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "finished"), _negated=True),
                fields=("application",),
                name="one_correction_at_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="attachment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("draft__isnull", True), ("application__isnull", True), _connector="XOR"
                ),
                name="attachment_has_one_owner",
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["kind", "at"], name="application_kind_300c08_idx"),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.UniqueConstraint(
                fields=("application", "sequence"), name="history_has_no_fork"
            ),
        ),
        migrations.AddIndex(
            model_name="flag",
            index=models.Index(
                condition=models.Q(("cleared_at", None)),
                fields=["code", "application"],
                name="open_flags_by_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="flag",
            constraint=models.UniqueConstraint(
                fields=("application", "code"), name="one_flag_of_a_kind"
            ),
        ),
    ]
