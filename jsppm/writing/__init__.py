"""From shops and plans to JSON, workbooks, pages and pictures."""
