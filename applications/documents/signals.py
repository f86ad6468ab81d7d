from django.dispatch import Signal

# Sent inside the erasure's transaction, with `application`, for an operator's own code that
# holds copies of its data. Denki's own copies are erased in applications.retention.erasure.
erasing = Signal()
