def sign_in_as(client, user):
    """Put the client in the state that a complete sign-in leaves."""
    client.force_login(user)
    return client
