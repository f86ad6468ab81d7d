import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_shop_company"),
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("salt", models.CharField(max_length=32)),
                ("code_digest", models.CharField(max_length=64, unique=True)),
                (
                    "route",
                    models.CharField(
                        choices=[
                            ("paper", "紙で招待中"),
                            ("queued", "メールの送信待ち"),
                            ("mailed", "メールで招待中"),
                            ("failed", "メールを送れませんでした"),
                        ],
                        max_length=10,
                    ),
                ),
                ("issued_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="user",
            name="staff_belong_to_a_shop",
        ),
        migrations.AddField(
            model_name="shop",
            name="closed_at",
            field=models.DateTimeField(editable=False, null=True, verbose_name="閉店した日時"),
        ),
        migrations.AddField(
            model_name="shop",
            name="handed_on",
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="shop",
            name="successor",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="predecessors",
                to="accounts.shop",
                verbose_name="引き継ぎ先",
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="disabled_by_shop",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("staff", "店舗スタッフ"),
                    ("manager", "店長"),
                    ("reviewer", "審査担当"),
                    ("admin", "管理者"),
                ],
                default="staff",
                max_length=10,
                verbose_name="役割",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("role__in", ("staff", "manager")), _negated=True),
                    ("shop__isnull", False),
                    _connector="OR",
                ),
                name="staff_belong_to_a_shop",
                violation_error_message="店舗スタッフと店長には所属店舗を選んでください。",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="issued_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="user",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="invitation",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
