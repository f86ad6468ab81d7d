import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("retailer", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="batch",
            name="cancelled_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="batchrow",
            name="amendments_told",
            field=models.PositiveIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="batchrow",
            name="left_out_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="ChangeList",
            fields=[
                ("number", models.AutoField(primary_key=True, serialize=False)),
                ("retailer_code", models.SlugField()),
                ("retailer_name", models.CharField(max_length=100)),
                ("made_at", models.DateTimeField()),
                ("sent_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("withdrawal", "申込の取り消し"),
                            ("reinstatement", "申込の再開"),
                            ("correction", "訂正"),
                        ],
                        max_length=20,
                    ),
                ),
                ("heading", models.TextField(blank=True)),
                ("before", models.TextField(blank=True)),
                ("after", models.TextField(blank=True)),
                (
                    "row",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="retailer.batchrow",
                    ),
                ),
                (
                    "change_list",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="retailer.changelist",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
