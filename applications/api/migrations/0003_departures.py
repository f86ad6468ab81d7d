import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("api", "0002_feed_of_what_is_stored")]

    operations = [
        migrations.AlterField(
            model_name="feedentry",
            name="application",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="applications.application",
            ),
        ),
        migrations.AddField(
            model_name="feedentry",
            name="id",
            field=models.BigAutoField(
                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
            ),
        ),
        migrations.AddField(
            model_name="feedentry", name="left_by", field=models.PositiveIntegerField(null=True)
        ),
        migrations.AddConstraint(
            model_name="feedentry",
            constraint=models.UniqueConstraint(
                fields=("application", "shop", "retailer_code"), name="one_entry_a_place"
            ),
        ),
        migrations.AddField(
            model_name="delivery", name="is_departure", field=models.BooleanField(default=False)
        ),
    ]
