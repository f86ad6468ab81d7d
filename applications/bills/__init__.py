"""Reading a bill from its photograph, on this server. Nothing here touches the database."""
