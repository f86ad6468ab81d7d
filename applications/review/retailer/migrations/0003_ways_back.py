from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("retailer", "0002_corrections"),
    ]

    operations = [
        migrations.AddField(
            model_name="changelist",
            name="cancelled_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="changelist",
            name="first_downloaded_at",
            field=models.DateTimeField(null=True),
        ),
    ]
