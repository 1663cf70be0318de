"""Every sentence, table and chart, the JSON that commands print, and the report."""
