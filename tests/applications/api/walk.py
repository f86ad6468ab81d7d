"""What the walk of every route needs to know about the API and its pages in the admin."""

KEPT_FROM_ADMINISTRATORS = set()


def things(application, batch, change_list):
    return {}
