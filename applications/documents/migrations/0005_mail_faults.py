from importlib import import_module

from django.db import migrations, models

guard_again = import_module("applications.documents.migrations.0003_corrections").guard_again


class Migration(migrations.Migration):
    dependencies = [("documents", "0004_cancel_what_no_longer_applies")]

    operations = [
        migrations.RunPython(migrations.RunPython.noop, guard_again),
        migrations.AddField(
            model_name="document",
            name="mail_blame",
            field=models.CharField(
                blank=True,
                choices=[
                    ("address", "宛先の誤り"),
                    ("site", "送信側の問題"),
                    ("busy", "一時的な混雑"),
                    ("unconfirmed", "届いたか不明"),
                ],
                db_default="",
                max_length=20,
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="mail_reply",
            field=models.CharField(blank=True, db_default="", max_length=100),
        ),
        migrations.RunPython(guard_again, migrations.RunPython.noop),
    ]
