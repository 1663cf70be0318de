"""The numbers behind the Learn page. Each result says in one sentence what it shows."""
