from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("denki_site", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Chore",
            fields=[
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("worker", "メールの送信と書面の作り直し"),
                            ("purge", "保存期間を過ぎた情報の消去"),
                            ("checkpoint", "履歴のチェックポイントの作成"),
                            ("backup", "バックアップ"),
                        ],
                        max_length=20,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("done_at", models.DateTimeField()),
            ],
        ),
    ]
