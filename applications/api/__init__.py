"""Other systems' way in and out: the API at /api/v1/, and webhooks."""
