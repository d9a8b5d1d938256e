"""From files to shops, plans and failure logs."""
