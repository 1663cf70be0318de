"""Every sentence, table and chart, and the report."""
