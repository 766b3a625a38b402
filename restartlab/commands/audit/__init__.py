"""``audit``: ``api`` runs ``checks.audit``, and reports each finding with its replay command."""
