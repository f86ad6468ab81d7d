from django.dispatch import Signal

# Sent inside the erasure's transaction, with `application`, for those who hold copies of its data.
erasing = Signal()
